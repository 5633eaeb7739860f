"""The compiled inner loop: degree-preserving swaps, accepted by the Metropolis rule.

A swap turns the edges u-v and x-y into u-y and x-v. Its cost is worked out from the cheapest term to the dearest, so
that most proposals are refused before any triangle is counted.
"""

from typing import Any, NamedTuple

import numpy as np

from graphforge.toolkit import below, exponential, inline, kernel, uniform

# A swap's four vertices: u, y, x and v.
Ends = tuple[Any, Any, Any, Any]

# The neighbours that a quota counts: in the same community, nearer the root, in as deep a core, peeled no earlier.
QUOTAS = 4
_INSIDE, _NEARER = 0, 1
# A quota's columns: the vertex's key, such as its community; the neighbours that count; and the bounds on those.
KEY, COUNT, LEAST, MOST = range(4)
# A cell's columns.
_EXCESS, _STIFFNESS = 0, 1
# In `ranges`, the column of the first stub of each. That of the number of stubs follows it.
_SUBCOMMUNITY, _COMPONENT = 0, 2
# Where y comes from, as cumulative chances: two steps from u, v's subcommunity, u's, or else anywhere in the component.
_TWO_STEPS, _NEAR_V, _NEAR_U = 0.6, 0.82, 0.92
# A proposal that the cheap terms put further than this above the threshold is refused without counting triangles.
_HOPE = 3.0


class Wiring(NamedTuple):
    """Vertex v owns the stubs ``starts[v]:starts[v + 1]``. A stub leads to `adjacent`, and is paired with `mate`.

    A vertex of high degree also has a row of the adjacency matrix, which begins at ``bits[row[v]]``; others have -1.
    `ranges` holds the first stub and the stub count of each vertex's subcommunity, and then of its component.
    """

    starts: np.ndarray
    adjacent: np.ndarray
    mate: np.ndarray
    row: np.ndarray
    bits: np.ndarray
    ranges: np.ndarray
    side: np.ndarray


class Energy(NamedTuple):
    """How far the graph is from its targets.

    Tables: vertex v is in ``groups[v, t]``, and its row of `cells` begins at ``offsets[v, t]``. A cell holds its excess
    of edges and its stiffness, and costs stiffness × excess². Quotas: ``quotas[v, q]`` holds v's key, its count of
    neighbours, and the least and most allowed. Triangles: vertex v costs ``weight[v] × |excess[v]|``.
    """

    groups: np.ndarray
    offsets: np.ndarray
    cells: np.ndarray
    quotas: np.ndarray
    quota_weights: np.ndarray
    excess: np.ndarray
    weight: np.ndarray


@inline
def _counted(quota: int, own: int, other: int) -> int:
    """Say whether a neighbour with the key `other` counts towards a quota of a vertex with the key `own`."""
    if quota == _INSIDE:
        return int(other == own)
    return int(other < own) if quota == _NEARER else int(other >= own)


@inline
def _quota_change(quotas: np.ndarray, quota: int, vertex: int, lost: int, gained: int) -> int:
    own = quotas[vertex, quota, KEY]
    return _counted(quota, own, quotas[gained, quota, KEY]) - _counted(quota, own, quotas[lost, quota, KEY])


@inline
def _quota_cost(quotas: np.ndarray, quota: int, vertex: int, lost: int, gained: int) -> int:
    old, least, most = quotas[vertex, quota, COUNT], quotas[vertex, quota, LEAST], quotas[vertex, quota, MOST]
    new = old + _quota_change(quotas, quota, vertex, lost, gained)
    return max(least - new, new - most, 0) - max(least - old, old - most, 0)


@inline
def _flip(bits: np.ndarray, row: Any, vertex: int) -> None:
    if row >= 0:
        bits[row + (vertex >> 3)] ^= 1 << (vertex & 7)


@kernel
def share_out_visits(
    starts: np.ndarray, energy: Energy, base: np.ndarray, proposals: int, state: np.ndarray
) -> tuple[np.ndarray, float]:
    """Return how many of a round's `proposals` each vertex gets, and the error for each stub.

    `base` has the first weight of each vertex's triangles.
    """
    quotas, n, total = energy.quotas, len(base), 0.0
    trouble, visits = np.empty(n), np.empty(n, np.int64)
    for v in range(n):
        error = base[v] * abs(energy.excess[v])
        for quota in range(QUOTAS):
            count, least, most = quotas[v, quota, COUNT], quotas[v, quota, LEAST], quotas[v, quota, MOST]
            error += energy.quota_weights[quota] * max(least - count, count - most, 0)
        trouble[v] = min(error, starts[v + 1] - starts[v])
        total += trouble[v]
    # Half of the proposals go by degree, and half where the trouble is.
    unit, owed = proposals / (1 + min(total, 1)), uniform(state)
    for v in range(n):
        owed += unit * ((starts[v + 1] - starts[v]) / starts[n] + trouble[v] / max(total, 1))
        visits[v] = int(owed)
        owed -= visits[v]
    return visits, total / starts[n]


@kernel
def sweep(wiring: Wiring, energy: Energy, visits: np.ndarray, temperature: float, state: np.ndarray) -> int:
    """Propose ``visits[u]`` swaps at each vertex u, and return how many were accepted."""
    starts, adjacent, mate, row, bits, ranges, side = wiring
    groups, offsets, cells, quotas, quota_weights, excess, weight = energy
    n = len(visits)
    marks, change, steps = np.zeros(n, np.int64), np.zeros(n, np.int32), np.empty(n, np.int32)
    touched = np.empty(4 * n + 8, np.uint32)
    accepted, stamp = 0, 0
    for vertex in range(n):
        u: Any = np.uint32(vertex)  # Of one type with its neighbours, so that each function is compiled once.
        for _ in range(visits[u]):
            stub_u = _any_stub(starts, u, state)
            v, kind = adjacent[stub_u], uniform(state)
            if kind < _TWO_STEPS:  # The new edge closes a triangle.
                y = adjacent[_any_stub(starts, adjacent[_any_stub(starts, u, state)], state)]
                stub_y = _any_stub(starts, y, state)
            else:
                near = v if kind < _NEAR_V else u
                column = _SUBCOMMUNITY if kind < _NEAR_U else _COMPONENT
                stub_y = np.uint32(ranges[near, column] + below(state, ranges[near, column + 1]))
                y = adjacent[mate[stub_y]]
            x = adjacent[stub_y]
            if y == u or y == v or x == u or x == v or side[y] != side[v]:  # noqa: SIM109
                continue
            if row[u] >= 0 and bits[row[u] + (y >> 3)] >> (y & 7) & 1:
                continue

            ends = (u, y, x, v)
            cost, threshold = _table_cost(groups, offsets, cells, ends), temperature * exponential(state)
            if cost > threshold + 2 * _HOPE:
                continue
            for quota in range(QUOTAS):
                cost += quota_weights[quota] * (
                    _quota_cost(quotas, quota, u, v, y)
                    + _quota_cost(quotas, quota, v, u, x)
                    + _quota_cost(quotas, quota, x, y, v)
                    + _quota_cost(quotas, quota, y, x, u)
                )
            hope = weight[u] * abs(excess[u]) + weight[v] * abs(excess[v])
            hope += weight[x] * abs(excess[x]) + weight[y] * abs(excess[y])
            if cost > threshold + min(1.5 * hope, _HOPE):
                continue

            stamp += 4
            count, simple = _triangle_changes(starts, adjacent, row, bits, ends, marks, stamp, change, touched)
            # Each change is counted once and cleared; `steps` keeps it in case the swap is accepted.
            kept = 0
            for index in range(count):
                w = touched[index]
                step = change[w]
                if step:
                    cost += weight[w] * (abs(excess[w] + step) - abs(excess[w]))
                    touched[kept], steps[kept], change[w] = w, step, 0
                    kept += 1
            if not simple or cost > threshold:
                continue

            accepted += 1
            for index in range(kept):
                excess[touched[index]] += steps[index]
            _account(row, bits, groups, offsets, cells, quotas, ends)
            stub_v, stub_x = mate[stub_u], mate[stub_y]
            adjacent[stub_u], adjacent[stub_y], mate[stub_u], mate[stub_y] = y, u, stub_y, stub_u
            adjacent[stub_x], adjacent[stub_v], mate[stub_x], mate[stub_v] = v, x, stub_v, stub_x
    return accepted


@inline
def _any_stub(starts: np.ndarray, vertex: int, state: np.ndarray) -> np.uint32:
    return np.uint32(starts[vertex] + below(state, starts[vertex + 1] - starts[vertex]))


@inline
def _table_cost(groups: np.ndarray, offsets: np.ndarray, cells: np.ndarray, ends: Ends) -> float:
    """Return what the swap would add to the cost of the tables."""
    u, y, x, v = ends
    cost = 0.0
    for table in range(groups.shape[1]):
        of_v, of_y = groups[v, table], groups[y, table]
        from_u, from_x = offsets[u, table], offsets[x, table]
        if of_v != of_y and from_u != from_x:
            uv, xy, uy, xv = from_u + of_v, from_x + of_y, from_u + of_y, from_x + of_v
            # Both lost edges, or both new ones, may fall in the same cell.
            lost = 1 + (groups[u, table] == of_y and groups[x, table] == of_v)
            won = 1 + (groups[u, table] == of_v and groups[x, table] == of_y)
            loss = cells[uv, _STIFFNESS] * (lost - 2 * cells[uv, _EXCESS])
            cost += loss + cells[xy, _STIFFNESS] * (lost - 2 * cells[xy, _EXCESS])
            win = cells[uy, _STIFFNESS] * (won + 2 * cells[uy, _EXCESS])
            cost += win + cells[xv, _STIFFNESS] * (won + 2 * cells[xv, _EXCESS])
    return cost


@inline
def _triangle_changes(
    starts: np.ndarray,
    adjacent: np.ndarray,
    row: np.ndarray,
    bits: np.ndarray,
    ends: Ends,
    marks: np.ndarray,
    stamp: int,
    change: np.ndarray,
    touched: np.ndarray,
) -> tuple[np.uint64, bool]:
    """Add each vertex's gain in triangles to `change`, and list it in `touched`, perhaps more than once.

    Return the length of that list, and whether both new edges are absent. The four numbers from `stamp` on must be new
    to `marks`. A neighbour is written down and then kept by adding to the count: a branch could not be predicted.
    """
    u, y, x, v = ends
    count, simple = np.uint64(0), True
    for pair in range(4):
        a, b = ((u, y), (x, v), (u, v), (x, y))[pair]
        is_new = pair < 2
        if starts[a + 1] - starts[a] > starts[b + 1] - starts[b]:
            a, b = b, a
        first, base = count, row[b]
        if base >= 0:
            if is_new and bits[base + (a >> 3)] >> (a & 7) & 1:
                simple = False
                break
            for stub in range(starts[a], starts[a + 1]):
                w = adjacent[np.uint64(stub)]
                touched[count] = w
                count += np.uint64(bits[np.uint64(base + (w >> 3))] >> (w & 7) & 1)
        else:
            for stub in range(starts[b], starts[b + 1]):
                marks[adjacent[np.uint64(stub)]] = stamp + pair
            if is_new and marks[a] == stamp + pair:
                simple = False
                break
            for stub in range(starts[a], starts[a + 1]):
                w = adjacent[np.uint64(stub)]
                touched[count] = w
                count += np.uint64(marks[w] == stamp + pair)
        total = 0
        for index in range(first, count):
            w = touched[index]
            # A new edge closes no triangle through an edge that the swap removes.
            step = int(w != u and w != v and w != x and w != y) if is_new else -1
            change[w] += step
            total += step
        change[a] += total
        change[b] += total
    for end in ends:
        touched[count] = end
        count += np.uint64(1)
    return count, simple


@inline
def _account(
    row: np.ndarray,
    bits: np.ndarray,
    groups: np.ndarray,
    offsets: np.ndarray,
    cells: np.ndarray,
    quotas: np.ndarray,
    ends: Ends,
) -> None:
    """Count an accepted swap into the rows of bits, the quotas and the tables."""
    u, y, x, v = ends
    for vertex, old, new in ((u, v, y), (y, x, u), (x, y, v), (v, u, x)):
        _flip(bits, row[vertex], old)
        _flip(bits, row[vertex], new)
        for quota in range(QUOTAS):
            quotas[vertex, quota, COUNT] += _quota_change(quotas, quota, vertex, old, new)
        for table in range(groups.shape[1]):
            # Each end updates its own row; on the diagonal both ends meet in one cell.
            own, before, after = groups[vertex, table], groups[old, table], groups[new, table]
            cells[offsets[vertex, table] + before, _EXCESS] -= 0.5 if before == own else 1.0
            cells[offsets[vertex, table] + after, _EXCESS] += 0.5 if after == own else 1.0
