"""Giving a column the type that the input's had, in Arrow and in pandas."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphforge.graph.likeness.form import InputForm


def as_type(column: Any, wanted: Any, categories: Sequence[str] = ()) -> Any | None:
    """Return a column as the type `wanted`, in which a label's empty text is a gap; or None if it does not fit."""
    if pa.types.is_string(column.type):
        column = pc.if_else(pc.equal(column, ""), None, column)
    with suppress(pa.ArrowException, ValueError):
        return _coded(column, wanted, categories) if pa.types.is_dictionary(wanted) else _cast(column, wanted)
    return None


def _coded(column: Any, wanted: Any, categories: Sequence[str]) -> Any:
    known = pa.array(categories, pa.string()).cast(column.type)
    values = pc.unique(pa.concat_arrays([known, pc.unique(column).drop_null().sort()]))
    # A larger sample may have more ids than the input's codes could count.
    index_type = wanted.index_type if len(values) < 2 ** (wanted.index_type.bit_width - 1) else pa.int32()
    codes = pc.index_in(column, values).cast(index_type)
    value_type = pa.string() if wanted.value_type == pa.string_view() else wanted.value_type  # Parquet refuses views.
    return pa.DictionaryArray.from_arrays(codes, _cast(values, value_type), ordered=wanted.ordered)


def _cast(column: Any, wanted: Any) -> Any:
    if column.null_count == len(column):
        return pa.nulls(len(column), wanted)
    if isinstance(wanted, pa.BaseExtensionType):
        return pa.ExtensionArray.from_storage(wanted, _cast(column, wanted.storage_type))
    if pa.types.is_fixed_size_binary(wanted):  # Reading spells these in hex, as a UUID is.
        return pa.array([text and bytes.fromhex(text.replace("-", "")) for text in column.to_pylist()], wanted)
    if pa.types.is_time(wanted) and pa.types.is_string(column.type):
        return pc.binary_join_element_wise("1970-01-01 ", column, "").cast(pa.timestamp("ns")).cast(wanted)
    is_number = pa.types.is_integer(wanted) or pa.types.is_floating(wanted)
    if is_number and pa.types.is_string(column.type) and pc.any(pc.match_substring_regex(column, r"^0\d")).as_py():
        raise ValueError("007 is not 7")
    if pa.types.is_decimal(wanted):
        return column.cast(pa.float64()).cast(wanted)
    if pa.types.is_integer(column.type) and pa.types.is_floating(wanted):
        return column.cast(pa.float64(), safe=False).cast(wanted)
    return column.cast(wanted)


def with_exact_types(table: Any, form: InputForm, on_edges: bool) -> Any:
    """Return a table whose booleans and whole numbers are that again, where a label has made text of them."""
    columns = [column for column in form.edges.columns if form.edges.typed and (column.end is None) == on_edges]
    columns += form.vertices.columns if form.vertices.typed and not on_edges else ()
    pandas_types = {}
    for column in columns:
        wanted, at = column.arrow_type, table.schema.get_field_index(column.name)
        if column.is_id or at < 0 or wanted is None or not (pa.types.is_boolean(wanted) or pa.types.is_integer(wanted)):
            continue
        plain = pa.bool_() if pa.types.is_boolean(wanted) else pa.int64()
        if (typed := as_type(table[at].combine_chunks(), plain)) is not None:
            table = table.set_column(at, column.name, typed)
            if typed.null_count or column.pandas_type:
                pandas_types[column.name] = "boolean" if plain == pa.bool_() else "Int64"
    return with_pandas_types(table, pandas_types)


def with_pandas_types(table: Any, types: Mapping[str, str], index: Sequence[str] = ()) -> Any:
    """Record in a table's metadata, as pandas would, which columns have its own types and which are its index."""
    if not types and not index:
        return table
    columns = [
        {"name": name, "field_name": name, "pandas_type": "object", "numpy_type": types.get(name, "object")}
        for name in table.column_names
    ]
    described = {"index_columns": list(index), "columns": [column | {"metadata": None} for column in columns]}
    return table.replace_schema_metadata({**(table.schema.metadata or {}), b"pandas": json.dumps(described)})
