"""The strict reader. What it does with a row depends on no other pair's rows, and it never says what it did.

The ordinary reader would not do: there, one row can add a vertex, flip the direction, change a column's type or cause
an error that quotes it. Here an error depends only on the declarations and on the columns' names, which are public.
"""

import csv
import math
import os
import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError
from graphforge.files.words import end_columns, id_column
from graphforge.privacy.public import Public, cell_text, spelt
from graphforge.runtime.atomic import mark_as_input


@attrs.frozen(eq=False, repr=False)
class Ties:
    """The secret. Vertices are numbered in the order of their ids, so a newcomer changes no two others' order.

    `pairs` has a sorted row (u, v), u < v, for each tie, and `mutual` says whether it goes both ways. `codes` has each
    label's category for each vertex. `weights` has a number for each tie, or if they are directed, for each direction.
    """

    n_nodes: int
    pairs: np.ndarray
    mutual: np.ndarray
    codes: dict[str, np.ndarray]
    weights: dict[str, np.ndarray]

    @property
    def degrees(self) -> np.ndarray:
        return np.bincount(self.pairs.ravel(), minlength=self.n_nodes)


def read_ties(edges: Any, nodes: Any, public: Public, source: str | None = None, target: str | None = None) -> Ties:
    """Read the two tables. Loops and rows with an unlisted end are dropped; repeats are summed, and then clamped."""
    edge_table, node_table = _Table(edges, "edges"), _Table(nodes, "vertices")
    ends = [source, target] if source or target else end_columns(edge_table.names)
    if len(set(filter(None, ends))) != 2:
        example = spelt("--source payer --target payee", "source='payer', target='payee'")
        raise InputError(
            f"{edge_table.title} needs a header, and the names of the two ends in it, as in {example}; "
            "text must be UTF-8, with the header on its first line"
        )
    if not (key := id_column(node_table.names)):
        raise InputError(f"{node_table.title} needs a header, with a column named id")
    if clash := {key} & set(public.labels) or set(ends) & set(public.weights):
        raise InputError(f"{clash.pop()!r} holds ids, so it cannot be a label or a weight")

    # Of an id's rows, the first counts.
    people: dict[str, list[str]] = {}
    for name, *cells in node_table.rows([key, *public.labels]):
        people.setdefault(name, cells)
    number = {name: vertex for vertex, name in enumerate(sorted(people.keys() - {""}))}
    codes = {}
    for column, (label, categories) in enumerate(public.labels.items()):
        code = {cell_text(category): position for position, category in enumerate(categories)}
        codes[label] = np.array([code.get(people[name][column], len(code) - 1) for name in number], np.int64)

    keys, amounts = array("q"), array("d")
    for first, second, *cells in edge_table.rows([*ends, *public.weights]):
        u, v = number.get(first), number.get(second)
        if u is not None and v is not None and u != v:
            keys.append(u << 32 | v if public.directed or u < v else v << 32 | u)
            amounts.extend(map(_amount, cells))
    arcs, arc_of_row = np.unique(np.array(keys, np.int64), return_inverse=True)
    weights = {}
    for column, (name, (low, high)) in enumerate(public.weights.items()):
        # Floating point is harmless here: a sum is made from one pair's rows, and only says which bin that pair is in.
        sums = np.bincount(arc_of_row, amounts[column :: len(public.weights)], len(arcs))
        weights[name] = np.nan_to_num(sums).clip(low, high)
    tails, heads = arcs >> 32, arcs & 0xFFFFFFFF
    ties, ways = np.unique(np.minimum(tails, heads) << 32 | np.maximum(tails, heads), return_counts=True)
    return Ties(len(number), np.column_stack([ties >> 32, ties & 0xFFFFFFFF]), ways == 2, codes, weights)


def _amount(text: str) -> float:
    """What is not a finite number counts as 0."""
    with suppress(ValueError):
        if math.isfinite(amount := float(text)):
            return amount
    return 0.0


class _Table:
    """A text file with a header, a Parquet file, or a data frame.

    No message quotes `names`: if the header is missing, they are a row.
    """

    def __init__(self, source: Any, what: str) -> None:
        self.source, self.title, self.delimiter = source, f"the table of {what}", ""
        if isinstance(source, str | os.PathLike):
            self.title = str(path := Path(source))
            if path.is_dir():
                raise InputError(f"{path} is a folder; a private fit cannot protect several tables")
            if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".parquet"):
                raise InputError(f"a private fit reads only .csv, .tsv, .txt and .parquet tables; got {path}")
            if not path.is_file():
                raise InputError(f"{path}: no such file")
            mark_as_input(path)
            self.names = self._open_parquet(path) if path.suffix.lower() == ".parquet" else self._open_text()
        elif hasattr(source, "columns"):
            self.names = list(getattr(source, "column_names", source.columns))
        else:
            raise InputError(
                f"{self.title} must be one path or data frame; got a {type(source).__name__}. A private fit cannot "
                "protect several tables, or a graph that another reader has made"
            )

    def _open_parquet(self, path: Path) -> list[str]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            self.source = pq.read_table(path)
        except (pa.ArrowException, OSError):
            raise InputError(f"{path} is not a Parquet file, or is damaged") from None
        return self.source.column_names

    def _open_text(self) -> list[str]:
        header = next(self._lines(), "")
        self.delimiter = max(",\t;", key=header.count)
        return self._cells(header)

    def _lines(self) -> Iterator[str]:
        with Path(self.source).open(encoding="utf-8-sig", errors="surrogateescape") as file:
            yield from file

    def _cells(self, line: str) -> list[str]:
        """Split one line by itself. If a cell could span lines, one stray quote would swallow other pairs' rows."""
        cells = line.split(self.delimiter)
        if '"' in line:
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def rows(self, names: Sequence[Any]) -> Iterator[list[str]]:
        """Yield each row's text in these columns. A cell that is missing is empty."""
        for name in names:
            if self.names.count(name) != 1:
                raise InputError(f"{self.title} must have one column named {name!r}")
        if not self.delimiter:
            columns = [self.source[name] for name in names]
            for name, column in zip(names, columns, strict=True):
                if re.match("time|date|duration", str(column.dtype if hasattr(column, "dtype") else column.type), re.I):
                    raise InputError(f"{name!r} holds times, which cannot be protected")
            lists = [column.to_pylist() if hasattr(column, "to_pylist") else column for column in columns]
            yield from ([cell_text(cell) for cell in row] for row in zip(*lists, strict=True))
            return
        places, lines = [self.names.index(name) for name in names], self._lines()
        next(lines)
        for cells in map(self._cells, lines):
            yield [cells[place] if place < len(cells) else "" for place in places]
