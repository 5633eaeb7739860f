"""Tables with a row for every pair of vertices. Such a table is a matrix written long, so 0 is no edge."""

import re
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphforge import InputError, ReadOptions, Records
from graphforge.toolkit import SIDE, Cells, all_match, as_text, counted, flag, name_means, note, number_ids, warn

_ZERO = r"(?i)[-+]?0*\.?0+(e[-+]?\d+)?|false"
_ONE = r"(?i)1(\.0*)?(e[-+]?0+)?|true"
_BLANK = r"(?i)n/?a|nan|null|-|"
_NUMBER = r"(?i)[-+]?[\d.]+(e[-+]?\d+)?|true|false"
_GLIMPSE = 20_000


def without_absent_pairs(cells: Cells, found: Records, options: ReadOptions) -> Records:
    """Drop the rows of zeros from a table of all pairs, and keep all its vertices."""
    told, origin = options.layout == "matrix", cells.origin
    if (
        options.layout == "edges"
        or not (found.edge_columns and len(found.source))
        or not (told or _could_be_all_pairs(found))
    ):
        return found
    indicators = _indicators(found, options)
    if not any(_matching(column, _ZERO).any() for column in indicators.values()):
        return found
    absent = np.logical_and.reduce([_matching(column, f"{_ZERO}|{_BLANK}") for column in indicators.values()])
    if not absent.any():
        return found
    binary = [name for name, column in indicators.items() if all_match(column, f"{_ZERO}|{_BLANK}|{_ONE}")]
    ids, codes = number_ids([found.source[:0] if found.ids is None else found.ids, found.source, found.target])
    source, target = codes[len(codes) - 2 * len(absent) :].reshape(2, -1).astype(np.int64)
    if not (told or _lists_all_pairs(source, target, bool(found.sides))):
        return found
    zeros = f"{origin}: lists every pair, and {', '.join(indicators)} is 0 or blank in {counted(absent.sum(), 'row')}"
    if not told and (cells.ours or (len(absent) == 3 and not binary)):
        warn(f"{zeros}; each is kept as an edge (give {flag('--layout', 'matrix')} if 0 means no edge)")
        return found
    if absent.all():
        raise InputError(f"{zeros}, which is all of them; give {flag('--layout', 'edges')} if they are edges")
    note(f"{zeros}; those are not edges (else give {flag('--layout', 'edges')})")
    found = attrs.evolve(found, ids=ids, not_weights=[*found.not_weights, *binary])
    if found.sides and not found.node_columns:
        found = _numbered_by_side(found)
    return found.take(np.flatnonzero(~absent))


def _matching(column: Any, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(as_text(column), f"^({pattern})$"))


def _could_be_all_pairs(found: Records) -> bool:
    """Rule out most large tables by some of their rows, which already name too many vertices."""
    rows = np.arange(0, len(found.source), len(found.source) // _GLIMPSE + 1)
    sources, targets = (len(pc.unique(column.take(rows))) for column in (found.source, found.target))
    return len(found.source) >= max(3, (sources - 1) * (targets - 1) / 2)


def _indicators(found: Records, options: ReadOptions) -> dict[str, Any]:
    """Return the columns that say whether a pair is joined: the weights, or one that is named for just that."""
    wanted = options.weights or []
    columns = {
        name: column
        for name, column in found.edge_columns.items()
        if name not in found.not_weights
        and not name_means(name, "bookkeeping")
        and _matching(column[:_GLIMPSE], _NUMBER).mean() > 0.4
    }
    named = {n: c for n, c in columns.items() if re.match(r"(?i)(is_?|has_?)?(tie|edge|link|connect|friend|adj)", n)}
    chosen = {n: c for n, c in columns.items() if n.lower() in map(str.lower, wanted)}
    return named or chosen or columns


def _lists_all_pairs(source: np.ndarray, target: np.ndarray, two_mode: bool) -> bool:
    """Say whether each pair has as many rows as any other: in one order or in both, or across two sides."""
    sources, targets = np.unique(source), np.unique(target)
    n_nodes = len(np.union1d(sources, targets))

    def evenly(keys: np.ndarray, n_pairs: int) -> bool:
        if n_pairs < 3 or len(keys) % n_pairs:
            return False
        counts = np.unique(keys, return_counts=True)[1]
        return len(counts) == n_pairs and counts.min() == counts.max()

    if two_mode or n_nodes == len(sources) + len(targets):
        return min(len(sources), len(targets)) > 1 and evenly(source << 32 | target, len(sources) * len(targets))
    keys = (np.minimum(source, target) << 32 | np.maximum(source, target))[source != target]
    return evenly(keys, n_nodes * (n_nodes - 1) // 2) or evenly(source << 32 | target, len(sources) * len(targets))


def _numbered_by_side(found: Records) -> Records:
    """Settle the sides while every vertex still has a row to tell its side by."""
    (sources, source), (targets, target) = number_ids([found.source]), number_ids([found.target])
    return attrs.evolve(
        found,
        source=pa.array(source),
        target=pa.array(target + len(sources)),
        ids=pa.concat_arrays([sources, targets]),
        node_columns={SIDE: pa.array(np.repeat([1, 2], [len(sources), len(targets)]))},
        numbered=True,
    )
