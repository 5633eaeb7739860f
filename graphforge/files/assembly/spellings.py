"""Names that were typed in more than one way, such as ``Ann Lee`` and ``ann  lee``."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.errors import InputError
from graphforge.files.formats.records import Records
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, warn
from graphforge.runtime.tabulating import counted

# More names than this were not typed by hand, and comparing them would slow the reading.
_MOST_COMPARED = 200_000


def _is_text(column: Any) -> bool:
    return column is not None and pa.types.is_string(column.type)


def _folded(names: Any) -> Any:
    """Return names in lower case, with single spaces and one way to write each accent."""
    spaced = pc.replace_substring_regex(pc.utf8_normalize(names, "NFC"), r"[\s\p{Z}]+", " ")
    return pc.utf8_lower(pc.utf8_trim_whitespace(spaced))


def _first_alike(names: Any) -> np.ndarray:
    """Return for each of some distinct names the position of the first that is like it."""
    folded = _folded(names)
    return pc.index_in(folded, folded).to_numpy()


def warn_of_spellings(origin: str, what: str, names: Any) -> None:
    """Warn if some of the distinct `names` differ only in case or spacing."""
    if not _is_text(names) or len(names) > _MOST_COMPARED:
        return
    first = _first_alike(names)
    if len(others := np.flatnonzero(first != np.arange(len(names)))):
        one, other = names.take([first[others[0]], others[0]]).to_pylist()
        warn(
            f"{origin}: {what} {one!r} and {other!r} differ only in case or spacing "
            f"({counted(len(others), 'such pair')}); if they are the same, give {flag('--ignore-case')}"
        )


@attrs.frozen(eq=False)
class _Respelling:
    """Names, and the spelling that each takes."""

    names: Any
    spellings: Any

    @classmethod
    def of(cls, columns: list[Any], preferred: list[Any]) -> "_Respelling":
        """Choose a spelling from the `preferred` columns, or else the one that is commonest in `columns`."""
        counts = pc.value_counts(pa.concat_arrays([*preferred, *columns]).drop_null())
        by_count = counts.field("values").take(np.argsort(-counts.field("counts").to_numpy(), kind="stable"))
        names = pc.unique(pa.concat_arrays([*preferred, by_count]).drop_null())
        return cls(names, names.take(_first_alike(names)))

    def changes(self) -> list[tuple[str, str]]:
        changed = pc.not_equal(self.names, self.spellings)
        return list(zip(*(side.filter(changed).to_pylist() for side in (self.names, self.spellings)), strict=True))

    def __call__(self, column: Any) -> Any:
        return self.spellings.take(pc.index_in(column, self.names)) if _is_text(column) else column

    def note(self, origin: str, where: str) -> None:
        if changes := self.changes():
            name, spelling = changes[0]
            note(f"{origin}: merged {counted(len(changes), 'spelling')} of {where}, such as {name!r} with {spelling!r}")


def with_one_spelling(records: Records) -> Records:
    """Spell each id, and each value of a text column, in one way: as the table of vertices does, or as most rows do."""
    origin, table = records.origin, records.vertices
    listed = [ids for ids in (records.ids, table and table.ids) if _is_text(ids)]
    for listing in listed:
        if changes := _Respelling.of([], [listing]).changes():
            name, spelling = changes[0]
            raise InputError(f"{origin}: the vertex {spelling!r} is listed twice, the second time as {name!r}")
    ends = [end for end in (records.source, records.target) if _is_text(end)]
    if listed or ends:
        respelt = _Respelling.of(ends, listed)
        respelt.note(origin, "ids")
        records = attrs.evolve(records, source=respelt(records.source), target=respelt(records.target))
        table = table and attrs.evolve(table, ids=respelt(table.ids))
    return attrs.evolve(
        records,
        edge_columns=_with_one_spelling(origin, records.edge_columns),
        node_columns=_with_one_spelling(origin, records.node_columns),
        vertices=table and attrs.evolve(table, columns=_with_one_spelling(origin, table.columns)),
    )


def _with_one_spelling(origin: str, columns: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(columns)
    for name, column in columns.items():
        if _is_text(column):
            respelt = _Respelling.of([column], [])
            respelt.note(origin, repr(name))
            result[name] = respelt(column)
    return result
