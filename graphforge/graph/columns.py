"""Label and weight columns: the arrays that hang on a graph's vertices and edges."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError


def read_only(array: Any) -> np.ndarray:
    """Return a view of `array` that cannot be written to."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


@attrs.frozen(eq=False)
class Label:
    """A column of categories, on vertices or on `Rows`: item ``i`` has ``values[codes[i]]``.

    Attributes
    ----------
    codes
        For each item, its value's position in `values`.
    values
        The distinct values. A missing value is the empty string.

    Examples
    --------
    >>> label = gf.Label.of(["red", "blue", "red"])
    >>> label.codes.tolist(), label.values.tolist()
    ([1, 0, 1], ['blue', 'red'])
    """

    codes: np.ndarray = attrs.field(converter=read_only)
    values: np.ndarray = attrs.field(converter=read_only)

    @classmethod
    def of(cls, column: Any) -> Label:
        """Encode a value for each item, with `values` sorted. Mixed types, None or NaN make the column text."""
        if isinstance(column, Label):
            return column
        array = np.asarray(column) if hasattr(column, "dtype") else np.fromiter(column, dtype=object)
        if array.ndim != 1:
            raise InputError(f"a label needs one value per vertex; got an array of shape {array.shape}")
        if array.dtype.kind == "O":
            types = set(map(type, array))
            if all(issubclass(kind, Integral | float | np.floating | np.bool_) for kind in types):
                array = np.array(array.tolist())
        if array.dtype.kind not in "biufU" or (array.dtype.kind == "f" and np.isnan(array).any()):
            array = np.array([value_text(value) for value in array], dtype=str)
        values, codes = np.unique(array, return_inverse=True)
        return cls(codes.astype(np.int32), values)

    def decode(self) -> np.ndarray:
        """Return an array of every item's value."""
        return self.values[self.codes]

    def recoded(self, values: np.ndarray) -> Label:
        """Return the same column coded against the table `values`, which must hold every value in use."""
        if self.values.dtype == values.dtype and np.array_equal(self.values, values):
            return self
        position = {value_text(value): code for code, value in enumerate(values.tolist())}
        codes = np.array([position.get(value_text(value), -1) for value in self.values.tolist()], np.int32)[self.codes]
        if (codes < 0).any():
            stray = self.values[self.codes[codes.argmin()]].item()
            raise InputError(f"the value {stray!r} is not one that the input had")
        return Label(codes, values)


@attrs.frozen(eq=False)
class Decoded(Mapping[str, np.ndarray]):
    """Labels as their values, each decoded when it is asked for."""

    columns: Mapping[str, Label]

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name].decode()

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


def is_missing(value: Any) -> bool:
    """Say whether a value is None, NaN, or pandas' NA or NaT."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def value_text(value: Any) -> str:
    """Return a value as text, in which 2.0 is 2 and a missing value is empty."""
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def is_series(column: Any) -> bool:
    """Say whether `column` is a pandas Series, without importing pandas."""
    return hasattr(column, "iloc") and column.ndim == 1


def aligned(name: str, series: Any, names: np.ndarray | None, n_nodes: int, what: str = "label") -> Any:
    """Return a Series in the vertices' order. Its index holds their names, or else their numbers."""
    row_of = {value_text(key): row for row, key in enumerate(series.index)}
    if len(row_of) < len(series):
        raise InputError(f"the index of {what} {name!r} has repeats; give .to_numpy() to take its values in order")
    keys = list(map(value_text, range(n_nodes) if names is None else names.tolist()))
    lacking = [key for key in keys if key not in row_of]
    if lacking and row_of.keys() == set(map(str, range(n_nodes))):
        keys, lacking = list(map(str, range(n_nodes))), []
    if lacking:
        raise InputError(
            f"the index of {what} {name!r} lacks the vertex {lacking[0]!r}; index it by the vertices' names, "
            "or give .to_numpy() to take its values in order"
        )
    return series.iloc[[row_of[key] for key in keys]]


def weight_column(name: str, column: Any) -> np.ndarray:
    """Return `column` as finite numbers: int64 if it was given as integers, else float64."""
    try:
        array = np.asarray(column)
        exact = array.dtype.kind in "bi" or (array.dtype.kind == "u" and array.max(initial=0) < 2**63)
        array = array.astype(np.int64 if exact else np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"weight {name!r} must hold numbers: {error}") from None
    if array.ndim != 1:
        raise InputError(f"weight {name!r} needs one number per edge; got an array of shape {array.shape}")
    if not exact and not (finite := np.isfinite(array)).all():
        edge = int(finite.argmin())
        raise InputError(f"weight {name!r} is {array[edge]} on edge {edge}; weights must be finite numbers")
    return read_only(array)


def is_whole(weights: np.ndarray) -> bool:
    """Say whether every number in an array is whole, and small enough to pass between int64 and float64 exactly.

    An array of an integer type always is.
    """
    return weights.dtype.kind in "biu" or bool(np.all((weights == np.rint(weights)) & (np.abs(weights) <= 2**53)))
