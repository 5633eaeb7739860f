"""What a column's name says about it. The words themselves are a plugin's."""

from typing import Literal, Protocol

from graphforge.registry import registry

Meaning = Literal[
    "id", "row number", "bookkeeping", "weight", "type", "time", "person", "personal", "actor", "reference"
]


class Vocabulary(Protocol):
    """What the names of columns mean, offered through the hook ``graphforge_vocabularies``. The default one is used."""

    def end_columns(self, names: list[str]) -> list[str]:
        """Return the source and target among a header's `names`, or an empty list."""

    def id_column(self, names: list[str]) -> str:
        """Return the one of a header's `names` that holds the vertices' ids, or ``""``."""

    def thing_named(self, name: str) -> str:
        """Return what a column of ids is named for, in lower case: ``user`` for ``User-ID``."""

    def means(self, name: str, meaning: str) -> bool:
        """Say whether a name is a usual one for a column of this sort. Answer False for a sort that is not listed here.

        ``"id"`` is a code whose size means nothing; ``"row number"`` what a program calls its index; ``"bookkeeping"``
        any number that is no weight; ``"weight"`` an amount; ``"type"`` the kind of an edge; ``"time"`` its time;
        ``"person"`` another person, such as a manager; ``"personal"`` a name, an address or the like, which no sample
        of several tables may show; ``"actor"`` whoever did or got something, such as an author or a payee; and
        ``"reference"`` a column that likely holds another row's key.
        """


def vocabulary() -> Vocabulary:
    """Return the vocabulary in force."""
    return registry().default("vocabulary").load()()


def name_means(name: str, meaning: Meaning) -> bool:
    """Say whether a column's name is a usual one for an id, a weight and so on; see `Vocabulary.means`."""
    return vocabulary().means(name, meaning)


def names_a_weight(name: str) -> bool:
    """Say whether a column's name is a usual one for an amount, such as ``weight``, ``count`` or ``total_cost``."""
    return name_means(name, "weight")


def end_columns(names: list[str]) -> list[str]:
    """Return the source and target among a header's `names`, if they have usual names; else an empty list.

    Examples
    --------
    >>> end_columns(["km", "To", "From"])
    ['From', 'To']
    """
    return vocabulary().end_columns(names)


def id_column(names: list[str]) -> str:
    """Return the name in a header that is a usual one for vertices' ids, such as ``id`` or ``node``; else ``""``."""
    return vocabulary().id_column(names)
