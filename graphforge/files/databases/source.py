"""Several tables as they came, before their keys are followed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import pyarrow as pa
import pyarrow.compute as pc

from graphforge.files.formats.cells import Cells
from graphforge.files.values.ids import GAPS, id_text
from graphforge.relational.form import StoreForm
from graphforge.relational.schema import TableSchema


@attrs.frozen(eq=False)
class Source:
    """What a reader found.

    Attributes
    ----------
    origin
        Its name, for messages.
    tables, endings
        Each table's cells, and the ending of its file.
    schemas
        What is known of each table. If none has a foreign key, they are looked for.
    schema_file, statements, stores
        As in `DatabaseForm`.
    blobs
        By table, the columns of bytes as they were. The cells have them as text.
    """

    origin: str
    tables: dict[str, Cells]
    endings: dict[str, str] = attrs.Factory(dict)
    schemas: dict[str, TableSchema] = attrs.Factory(dict)
    schema_file: str | None = None
    statements: tuple[str, ...] = ()
    stores: tuple[StoreForm, ...] = ()
    blobs: dict[str, dict[str, Any]] = attrs.Factory(dict)


def key_text(cells: Cells, columns: Sequence[str]) -> Any:
    """Return a key as one column of text, which is null where any part of it is empty."""
    by_name = cells.by_name()
    parts = [id_text(by_name[name], cells.origin) for name in columns]
    parts = [pc.if_else(pc.equal(part, ""), None, part) for part in parts]
    return parts[0] if len(parts) == 1 else pc.binary_join_element_wise(*parts, "\x1f")


def marks_a_gap(keys: Any) -> Any:
    """Say of each key whether it is null, or has a word such as ``NULL`` for a part."""
    words = "|".join(word.replace("\\", "\\\\") for word in GAPS)
    if not pc.any(pc.match_substring(keys, "\x1f")).as_py():
        return pc.or_(keys.is_null(), pc.is_in(keys, pa.array(GAPS)))
    return pc.match_substring_regex(keys, f"(^|\x1f)({words})($|\x1f)").fill_null(True)
