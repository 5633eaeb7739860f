"""Telling the user when a label's values point at people, since every model and sample repeats those values."""

import re
from collections.abc import Sequence

import numpy as np

from graphforge.files.words import name_means
from graphforge.graph import Graph
from graphforge.graph.columns import Label
from graphforge.runtime.notes import note, warn
from graphforge.runtime.tabulating import counted

_ADDRESS = re.compile(r"\w@\w[\w-]*\.\w")
# Spelling out more names than this would slow the fit.
_MOST_NAMES = 100_000


def report_revealing_values(graphs: Sequence[Graph], union: Graph) -> None:
    """Warn of labels whose values are names, and mention words that one vertex or row has alone."""
    on_rows = union.rows.label_columns if union.rows is not None else {}
    columns = [("vertex", name, _words(label)) for name, label in union.label_columns.items()]
    columns += [("row", name, _words(label)) for name, label in on_rows.items()]
    if not any(words for _, _, words in columns):
        return
    ids = {_plain(id_) for graph in graphs if graph.names is not None for id_ in graph.names[:_MOST_NAMES].tolist()}
    for holder, name, words in columns:
        named = _names_among(name, list(words), ids)
        if 2 * len(named) > len(words):
            warn(f"{name!r} seems to hold names, such as {named[0]!r}, which the model and its samples will show")
        elif alone := [word for word, count in words.items() if count == 1]:
            note(
                f"{name!r} has {counted(len(alone), 'value')} that only one {holder} has, such as {alone[0]!r}; "
                "the model and its samples show every value"
            )


def _words(label: Label) -> dict[str, int]:
    """Count the values that are words. Numbers and single letters are codes, and equal an id by chance."""
    counts = zip(label.values.tolist(), np.bincount(label.codes, minlength=len(label.values)).tolist(), strict=True)
    return {value: count for value, count in counts if isinstance(value, str) and sum(map(str.isalpha, value)) > 1}


def _names_among(column: str, words: list[str], ids: set[str]) -> list[str]:
    """Return the words that are e-mail addresses or vertices' names, or all of them if the column is one of people."""
    if name_means(column, "person") and len(words) > 2:
        return words
    return [word for word in words if _plain(word) in ids or _ADDRESS.search(word)]


def _plain(name: object) -> str:
    """Spell ``Lee, Ann`` and ``ann lee`` alike."""
    return " ".join(sorted(re.findall(r"\w+", str(name).casefold())))
