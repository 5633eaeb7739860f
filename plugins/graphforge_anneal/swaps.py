"""The compiled inner loop: degree-preserving swaps, accepted by the Metropolis rule.

A swap turns the edges u-v and x-y into u-y and x-v. Its cost is worked out from the cheapest term to the dearest, so
that most proposals are refused before any triangle is counted.
"""

from typing import NamedTuple

import numpy as np

from graphforge.toolkit import below, exponential, inline, kernel, uniform

# The neighbours that a quota counts: in the same community, nearer the root, in as deep a core, peeled no earlier.
QUOTAS = 4
# A proposal that the cheap terms put further than this above the threshold is refused without counting triangles.
_HOPE = 3.0
_GROWTH, _MOST_GROWTH = 1.04, 4.0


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
def counted(quota: int, own: int, other: int) -> int:
    """Say whether a neighbour with the key `other` counts towards a quota of a vertex with the key `own`."""
    if quota == 0:
        return int(other == own)
    return int(other < own) if quota == 1 else int(other >= own)


@inline
def _quota_change(quotas: np.ndarray, quota: int, vertex: int, lost: int, gained: int) -> int:
    own = quotas[vertex, quota, 0]
    return counted(quota, own, quotas[gained, quota, 0]) - counted(quota, own, quotas[lost, quota, 0])


@inline
def _quota_cost(quotas: np.ndarray, quota: int, vertex: int, lost: int, gained: int) -> int:
    old, least, most = quotas[vertex, quota, 1], quotas[vertex, quota, 2], quotas[vertex, quota, 3]
    new = old + _quota_change(quotas, quota, vertex, lost, gained)
    return max(least - new, new - most, 0) - max(least - old, old - most, 0)


@inline
def _flip(bits: np.ndarray, row: int, vertex: int) -> None:
    if row >= 0:
        bits[row + (vertex >> 3)] ^= 1 << (vertex & 7)


@kernel
def run_rounds(
    wiring: Wiring,
    energy: Energy,
    base: np.ndarray,
    proposals: int,
    temperatures: np.ndarray,
    trace: np.ndarray,
    state: np.ndarray,
) -> int:
    """Propose swaps at each temperature, and return how many were accepted. `trace` gets each round's first error."""
    starts, quotas, excess, weight = wiring.starts, energy.quotas, energy.excess, energy.weight
    n, accepted = len(base), 0
    trouble, visits = np.empty(n), np.empty(n, np.int64)
    for index in range(len(temperatures)):
        total = 0.0
        for v in range(n):
            error = base[v] * abs(excess[v])
            for quota in range(QUOTAS):
                count, least, most = quotas[v, quota, 1], quotas[v, quota, 2], quotas[v, quota, 3]
                error += energy.quota_weights[quota] * max(least - count, count - most, 0)
            trouble[v] = min(error, starts[v + 1] - starts[v])
            total += trouble[v]
        trace[index] = total / starts[n]
        # Half of the proposals go by degree, and half where the trouble is.
        unit, owed = proposals / (1 + min(total, 1)), uniform(state)
        for v in range(n):
            owed += unit * ((starts[v + 1] - starts[v]) / starts[n] + trouble[v] / max(total, 1))
            visits[v] = int(owed)
            owed -= visits[v]
        accepted += sweep(wiring, energy, visits, temperatures[index], state)
        # Chance works against triangles, so a vertex that stays short of them is given more say.
        for v in range(n):
            growth = _GROWTH if base[v] * abs(excess[v]) > 0.5 else 1 / _GROWTH
            weight[v] = min(max(weight[v] * growth, base[v]), _MOST_GROWTH * base[v])
    return accepted


@kernel
def sweep(wiring: Wiring, energy: Energy, visits: np.ndarray, temperature: float, state: np.ndarray) -> int:
    """Propose ``visits[u]`` swaps at each vertex u, and return how many were accepted."""
    starts, adjacent, mate, row, bits, ranges, side = wiring
    groups, offsets, cells, quotas, quota_weights, excess, weight = energy
    n, one = len(visits), np.uint64(1)
    marks, change, steps = np.zeros(n, np.int64), np.zeros(n, np.int32), np.empty(n, np.int32)
    touched = np.empty(4 * n + 8, np.uint32)
    accepted, stamp = 0, 0
    for u in range(n):
        for _ in range(visits[u]):
            stub_u = np.uint32(starts[u] + below(state, starts[u + 1] - starts[u]))
            v, kind = adjacent[stub_u], uniform(state)
            if kind < 0.6:  # Two steps from u: the new edge closes a triangle.
                w = adjacent[np.uint32(starts[u] + below(state, starts[u + 1] - starts[u]))]
                y = adjacent[np.uint32(starts[w] + below(state, starts[w + 1] - starts[w]))]
                stub_y = np.uint32(starts[y] + below(state, starts[y + 1] - starts[y]))
            else:  # From v's subcommunity, from u's, or from anywhere in the component.
                near, column = (np.int64(v) if kind < 0.82 else u), (0 if kind < 0.92 else 2)
                stub_y = np.uint32(ranges[near, column] + below(state, ranges[near, column + 1]))
                y = adjacent[mate[stub_y]]
            x = adjacent[stub_y]
            if y == u or y == v or x == u or x == v or side[y] != side[v]:  # noqa: SIM109
                continue
            if row[u] >= 0 and bits[row[u] + (y >> 3)] >> (y & 7) & 1:
                continue

            cost = 0.0
            for table in range(groups.shape[1]):
                of_v, of_y = groups[v, table], groups[y, table]
                from_u, from_x = offsets[u, table], offsets[x, table]
                if of_v != of_y and from_u != from_x:
                    uv, xy, uy, xv = from_u + of_v, from_x + of_y, from_u + of_y, from_x + of_v
                    # Both lost edges, or both new ones, may fall in the same cell.
                    lost = 1 + (groups[u, table] == of_y and groups[x, table] == of_v)
                    won = 1 + (groups[u, table] == of_v and groups[x, table] == of_y)
                    cost += cells[uv, 1] * (lost - 2 * cells[uv, 0]) + cells[xy, 1] * (lost - 2 * cells[xy, 0])
                    cost += cells[uy, 1] * (won + 2 * cells[uy, 0]) + cells[xv, 1] * (won + 2 * cells[xv, 0])
            threshold = temperature * exponential(state)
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

            # The common neighbours of the two new pairs, then of the two old ones.
            ends = (np.uint32(u), np.uint32(y), np.uint32(x), np.uint32(v))
            count, simple = np.uint64(0), True
            for pair in range(4):
                a, b = ends[(0, 2, 0, 2)[pair]], ends[(1, 3, 3, 1)[pair]]
                if starts[a + 1] - starts[a] > starts[b + 1] - starts[b]:
                    a, b = b, a
                first, base = count, row[b]
                if base >= 0:
                    if pair < 2 and bits[base + (a >> 3)] >> (a & 7) & 1:
                        simple = False
                        break
                    for stub in range(starts[a], starts[a + 1]):
                        w = adjacent[np.uint64(stub)]
                        touched[count] = w
                        count += np.uint64(bits[np.uint64(base + (w >> 3))] >> (w & 7) & 1)
                else:
                    stamp += 1
                    for stub in range(starts[b], starts[b + 1]):
                        marks[adjacent[np.uint64(stub)]] = stamp
                    if pair < 2 and marks[a] == stamp:
                        simple = False
                        break
                    for stub in range(starts[a], starts[a + 1]):
                        w = adjacent[np.uint64(stub)]
                        touched[count] = w
                        count += np.uint64(marks[w] == stamp)
                sign, total = 1 if pair < 2 else -1, 0
                for index in range(first, count):
                    w = touched[index]
                    # A new edge closes no triangle through an edge that the swap removes.
                    step = sign * (pair >= 2 or (w != u and w != v and w != x and w != y))
                    change[w] += step
                    total += step
                change[a] += total
                change[b] += total
            for end in ends:
                touched[count] = end
                count += one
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
            for turn in range(4):
                vertex, old, new = int(ends[turn]), int(ends[3 - turn]), int(ends[turn ^ 1])
                _flip(bits, row[vertex], old)
                _flip(bits, row[vertex], new)
                for quota in range(QUOTAS):
                    quotas[vertex, quota, 1] += _quota_change(quotas, quota, vertex, old, new)
                for table in range(groups.shape[1]):
                    # Each end updates its own row; on the diagonal both ends meet in one cell.
                    own, before, after = groups[vertex, table], groups[old, table], groups[new, table]
                    cells[offsets[vertex, table] + before, 0] -= 0.5 if before == own else 1.0
                    cells[offsets[vertex, table] + after, 0] += 0.5 if after == own else 1.0
            stub_v, stub_x = mate[stub_u], mate[stub_y]
            adjacent[stub_u], adjacent[stub_y], mate[stub_u], mate[stub_y] = y, u, stub_y, stub_u
            adjacent[stub_x], adjacent[stub_v], mate[stub_x], mate[stub_v] = v, x, stub_v, stub_x
    return accepted
