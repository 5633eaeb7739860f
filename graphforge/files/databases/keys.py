"""Finding the keys of tables that come with no schema, by their names and by what they contain."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.databases.source import key_text, marks_a_gap
from graphforge.files.formats.cells import Cells
from graphforge.files.likeness.columns import spelt_type
from graphforge.files.values.times import holds_dates
from graphforge.files.words import name_means, names_a_weight, vocabulary
from graphforge.relational.schema import Link, TableSchema

# A column that is named for a table is its foreign key if this share of its values are keys there. The rest dangle.
_MOSTLY = 0.9
# Counts fit inside any key that counts rows. So many values that span the whole key are no such accident,
_SURE_SPAN = 200
# and so many may be none.
_POSSIBLE_SPAN = 10


@attrs.frozen
class _Match:
    """How well a column fits one table's key."""

    parent: str
    named: bool
    contained: float
    spans: bool


def found_keys(
    tables: Mapping[str, Cells], known: Mapping[str, TableSchema]
) -> tuple[dict[str, TableSchema], list[str]]:
    """Return the schemas with their likeliest keys, and a sentence on each key that is doubtful."""
    schemas = {name: attrs.evolve(known[name], key=known[name].key or _own_key(name, tables)) for name in tables}
    keys = {name: _distinct(tables[name], schema.key) for name, schema in schemas.items() if len(schema.key) == 1}
    keys, doubts = dict(sorted(keys.items(), key=lambda item: len(item[1]))), dict[tuple[str, Link], str]()
    for name, cells in tables.items():
        found = [(column, *_parent_of(name, column, tables, schemas, keys)) for column in cells.names]
        links = {Link((column,), parent): doubt for column, parent, doubt in found if parent}
        schemas[name] = attrs.evolve(schemas[name], links=tuple(links))
        doubts |= {(name, link): doubt for link, doubt in links.items() if doubt}
    schemas = _with_composite_keys(tables, schemas, known)
    return schemas, [f"{k}.{link.name} {doubt}" for (k, link), doubt in doubts.items() if link in schemas[k].links]


def _with_composite_keys(
    tables: Mapping[str, Cells], schemas: dict[str, TableSchema], known: Mapping[str, TableSchema]
) -> dict[str, TableSchema]:
    """A composite key takes the place of whatever was guessed of its single columns. The widest come first."""
    wide = {name: key for name, cells in tables.items() if (key := _composite_key(cells, schemas[name]))}
    for parent, child in permutations(sorted(tables, key=lambda name: -len(wide.get(name, ()))), 2):
        for columns in _referring(tables[child], tables[parent], wide[parent]) if parent in wide else ():
            overlapping = [link for link in schemas[child].links if set(link.columns) & set(columns)]
            if all(len(link.columns) == 1 for link in overlapping):
                links = [link for link in schemas[child].links if link not in overlapping]
                key = known[child].key if set(schemas[child].key) < set(columns) else schemas[child].key
                schemas[child] = attrs.evolve(schemas[child], key=key, links=(*links, Link(columns, parent)))
                schemas[parent] = attrs.evolve(schemas[parent], key=wide[parent])
    return {
        name: attrs.evolve(schema, links=tuple(link for link in schema.links if schemas[link.parent].key))
        for name, schema in schemas.items()
    }


def _singulars(name: str, whole: bool = False) -> set[str]:
    """Return what one row of a table may be called: ``country`` for ``countries``, or for ``dim_countries``."""
    words = re.findall(r"[A-Z]?[^\WA-Z_]+|[A-Z]+", name)
    plurals = {"".join(words).lower(), "".join(words if whole else words[-1:]).lower()}
    endings = {"": "", "s": "", "es": "", "ies": "y", "people": "person"}
    found = {word.removesuffix(end) + new for word in plurals for end, new in endings.items() if word.endswith(end)}
    return found - {""}


def _thing(column: str) -> str:
    return vocabulary().thing_named(column).removesuffix("code")


def _own_key(table: str, tables: Mapping[str, Cells]) -> tuple[str, ...]:
    """Prefer ``id`` or ``order_id`` in orders, even if it repeats, which is then an error; else a first column."""
    cells, others = tables[table], {word for name in tables if name != table for word in _singulars(name, whole=True)}
    own = [name for name in cells.names if _thing(name) in ("", *_singulars(table) - others)]
    own = sorted(own, key=lambda name: not name.lower().endswith("id"))
    for name in own:
        needed = _MOSTLY if name.lower().endswith("id") else 1
        if name.lower() != "name" and len(_distinct(cells, (name,))) >= needed * len(cells):
            return (name,)
    if (
        not cells.names
        or _thing(first := cells.names[0]) in others
        or len(ids := _distinct(cells, (first,))) < len(cells)
    ):
        return ()
    rest = [other for name, other in tables.items() if name != table and other.names]
    is_text = spelt_type(ids) == pa.string() and not holds_dates(ids)
    if not (is_text or len(cells.names) == 1 or name_means(first, "id") or any(first in other.names for other in rest)):
        return ()
    # It may instead be a foreign key that happens not to repeat, which a larger table's first column then holds.
    alike = (other for other in rest if len(other) > len(cells) and (is_text or other.names[0] == first))
    firsts = ((_distinct(other, (other.names[0],)), len(other)) for other in alike)
    return () if any(len(keys) == count and pc.all(pc.is_in(ids, keys)).as_py() for keys, count in firsts) else (first,)


def _distinct(cells: Cells, columns: tuple[str, ...]) -> Any:
    keys = pc.unique(key_text(cells, columns))
    return keys.filter(pc.invert(marks_a_gap(keys)))


def _parent_of(
    table: str, column: str, tables: Mapping[str, Cells], schemas: Mapping[str, TableSchema], keys: Mapping[str, Any]
) -> tuple[str, str]:
    """Return the table that a column most likely refers to, if any; and the doubt about that, if any."""
    is_key = schemas[table].key == (column,)
    if is_key and _thing(column) in ("", *_singulars(table, whole=True)):
        return "", ""
    values = _distinct(tables[table], (column,))
    if not len(values) or holds_dates(values):
        return "", ""
    matches = list(_matches(column, values, {k: v for k, v in keys.items() if not (is_key and k == table)}, schemas))
    refers = name_means(column, "reference")
    # A bare number that is named for its own table, or in the plural, is a vote's kind or a count of tags.
    is_other = not refers and spelt_type(values) != pa.string()
    named = [m for m in matches if m.named and not (is_other and (m.parent == table or column.endswith("s")))]
    named.sort(key=lambda match: -match.contained)
    if named and named[0].contained >= _MOSTLY:
        return _verdict([match for match in named if match.contained == named[0].contained], sure=True)
    if named and (named[0].contained > 0 or name_means(column, "id")) and not names_a_weight(column):
        parent = named[0].parent
        return parent, f"is named for {parent}, but only {named[0].contained:.0%} of its values are keys there"
    holders = [] if is_key else [match for match in matches if match.contained == 1]
    if spelt_type(values) == pa.string():
        return _verdict(holders, sure=len(values) > 2)
    spanning = [match for match in holders if match.spans]
    if spanning and (refers or (len(values) >= _POSSIBLE_SPAN and not names_a_weight(column))):
        return _verdict(spanning, sure=len(values) >= (_POSSIBLE_SPAN if refers else _SURE_SPAN))
    return _verdict(holders, sure=False) if refers else ("", "")


def _matches(column: str, values: Any, keys: Mapping[str, Any], schemas: Mapping[str, TableSchema]) -> Iterator[_Match]:
    last_word = _singulars(re.sub(r"[_ ]?(?i:id|key|code|no)$", "", column))
    for parent, key in keys.items():
        key_name = schemas[parent].key[0]
        named = bool(_singulars(parent) & {_thing(column), *last_word}) or (column == key_name and bool(_thing(column)))
        found = pc.is_in(key, values).to_numpy(zero_copy_only=False)
        yield _Match(parent, named, found.sum() / len(values), found.sum() == len(values) and _spans(key, found))


def _spans(key: Any, found: np.ndarray) -> bool:
    """Say whether the keys that were `found` reach both ends of all the keys, as a random choice of them would."""
    if spelt_type(key) != pa.int64():
        return False
    places = np.flatnonzero(found[pc.sort_indices(pc.utf8_lpad(key, 20, "0"))])
    margin = min(7 / len(places), 0.1) * len(key)  # A random choice leaves a longer end once in a thousand times.
    middle = np.median(places) / len(key)
    return bool(places[0] <= margin and places[-1] >= len(key) - 1 - margin and 0.25 < middle < 0.75)


def _verdict(matches: list[_Match], sure: bool) -> tuple[str, str]:
    if not matches:
        return "", ""
    if len(matches) > 1:
        return matches[0].parent, f"could refer to {' or '.join(match.parent for match in matches[:4])}"
    return matches[0].parent, "" if sure else f"may refer to {matches[0].parent}, whose keys hold all its values"


def _composite_key(cells: Cells, schema: TableSchema) -> tuple[str, ...]:
    """Return the first two or three columns, if they name the rows and are not all foreign keys."""
    offers = [schema.key] if schema.key else [tuple(cells.names[:2]), tuple(cells.names[:3])]
    key = next((key for key in offers if len(key) > 1 and len(_distinct(cells, key)) == len(cells)), ())
    return () if all(map(schema.link_of, key)) else key


def _referring(child: Cells, parent: Cells, key: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """Yield the child's columns that have a composite key's names, with any one prefix, and only its values."""
    by_plain, theirs = {_plain(name): name for name in child.names}, _distinct(parent, key)
    for prefix in (name.removesuffix(_plain(key[0])) for name in by_plain if name.endswith(_plain(key[0]))):
        if all(prefix + _plain(name) in by_plain for name in key):
            columns = tuple(by_plain[prefix + _plain(name)] for name in key)
            mine = _distinct(child, columns)
            if 0 < len(mine) < max(len(child), len(parent)) and np.mean(pc.is_in(mine, theirs)) >= _MOSTLY:
                yield columns


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
