"""The files of the KONECT collection."""

from array import array
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import ReadOptions, Records
from graphforge.toolkit import note
from graphforge_graphfiles.collecting import Collector, Rows, collecting


@attrs.frozen
class Konect:
    """The size line is not trusted. Labels come from ``ent.NAME.*`` files with one line for each vertex."""

    def read(self, path: Path, options: ReadOptions) -> Records:
        ends, line_numbers, rows = array("q"), array("I"), Rows()
        with collecting(path) as found:
            lines = found.lines()
            kind, *weighting = next(filter(None, lines), "").lstrip("% ").split() or [""]
            if kind not in ("sym", "asym", "bip"):
                raise ValueError("expected a first line that starts '% sym', '% asym' or '% bip'")
            for cells in (line.replace(",", " ").split() for line in lines if line and line[0] != "%"):
                ends.extend((int(cells[0]), int(cells[1])))
                line_numbers.append(found.line)
                rows.add(dict(zip(("weight", "timestamp"), cells[2:], strict=False)))
            found.line = 0
            columns = {name: c.fill_null("1" if name == "weight" else "") for name, c in rows.take_columns().items()}
            two_mode = kind == "bip" or options.bipartite
            numbers, sides, edges = _numbered(np.frombuffer(ends, np.int64), two_mode)
            places = np.frombuffer(line_numbers, np.uint32)
            if _has_removals(weighting, columns):
                kept = _still_there(edges, columns, ordered=kind != "sym")
                note(f"{path}: -1 removes an edge, so the graph is read as it stands at the end")
                edges, places, columns = edges[kept], places[kept], {}
        ids = pa.array(numbers).cast(pa.string())
        on_nodes = _labels(path, numbers, sides)
        if two_mode:
            ids = pc.binary_join_element_wise(pa.array(sides).cast(pa.string()), ids, ":")
            on_nodes = {"side": pa.array(sides)} | on_nodes
        source, target = map(pa.array, edges.T)
        return Records(
            str(path), source, target, columns, ids, on_nodes, kind == "asym", lambda row: f"line {places[row]}", True
        )


def _numbered(ends: np.ndarray, two_mode: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each vertex's number in the file and its side, in order of appearance, and the edges between them."""
    ends *= 2  # The last bit is then free to mark the second side.
    ends[1::2] += two_mode
    coded = pa.array(ends).dictionary_encode()
    numbers, second = np.divmod(coded.dictionary.to_numpy(), 2)
    return numbers, 1 + second, coded.indices.to_numpy().reshape(-1, 2)


def _has_removals(weighting: list[str], columns: dict[str, Any]) -> bool:
    """In a signed or rated network, -1 is a weight like any other."""
    if "weight" not in columns or weighting[:1] not in (["dynamic"], ["unweighted"], ["positive"]):
        return False
    values = set(columns["weight"].unique().to_pylist())
    return values <= {"1", "+1", "-1"} and ("-1" in values or weighting[0] == "dynamic")


def _still_there(edges: np.ndarray, columns: dict[str, Any], ordered: bool) -> np.ndarray:
    """Return the rows that are the last event on their pair, and add it."""
    pairs = edges if ordered else np.sort(edges, axis=1)
    times = [columns["timestamp"].cast(pa.float64()).to_numpy()] if "timestamp" in columns else []
    order = np.lexsort([*times, *pairs.T])
    last = order[np.append(np.diff(pairs[order], axis=0).any(axis=1), True)]
    return np.sort(last[np.asarray(pc.not_equal(columns["weight"], "-1"))[last]])


def _labels(path: Path, numbers: np.ndarray, sides: np.ndarray) -> dict[str, Any]:
    """A two-mode graph's file belongs to the side that has as many vertices as it has lines."""
    prefix, labels = f"ent.{path.name.removeprefix('out.')}.", {}
    for file in sorted(file for file in path.parent.iterdir() if file.name.startswith(prefix)):
        values = [line for line in Collector(file).lines() if not line.startswith("%")]
        fitting = [side for side in np.unique(sides) if numbers[sides == side].max() == len(values)]
        if len(fitting) != 1 or numbers.min() < 1:
            note(f"{file}: not used, as its {len(values):,} lines do not match one set of vertices")
            continue
        rows = pa.array(numbers - 1, mask=sides != fitting[0])
        labels[file.name.removeprefix(prefix)] = pa.array(values, pa.string()).take(rows)
    return labels
