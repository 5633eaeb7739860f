"""The sweep through time that applies the triggers.

It reaches pairs and vertices in no order. So each burst is first packed into one record, and what is known of a vertex
into one cache line.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphforge.toolkit import below, inline, kernel, map_chunks, stable_order, stream, uniform
from graphforge_timing.histograms import draw_bin, inside, whole_bins
from graphforge_timing.pairs import Pairs, Timelines, at_vertices, ends_of, in_batches, vertex_bounds

# A cause is three bits: the earlier event was at the burst's target (not its source); that vertex received it (did
# not send it); and the earlier event's burst is still going on.
AT_TARGET, RECEIVED, DURING = 4, 2, 1
CAUSES = 8
# Vertices fall into classes of degree that each hold about the same number of bursts.
SIZES = 4
# A source's streak is how many of its bursts in a row followed something that it sent itself.
STREAKS = 4
# Bins for the number of targets that one message has.
AUDIENCES = whole_bins(10_000, 1.5)[1:]
NEVER = -(2**62)
# The share of the log by which any burst may be moved, and of a vertex's span by which its first or last one may.
_REACH, _GIVE = 0.015, 0.05
# The chance that a message is closed short of targets, at each burst of its source that cannot join it.
_GIVES_UP = 0.6
# A vertex's row holds the step of its latest event for each of the four causes at one end, and then these.
_MESSAGE, _WANTED, _STREAK, _SIZE = 4, 5, 6, 7
# In steps from the burst's start: how far `back` it may move, its `last` event, and a random `inner` one (or -1).
# Either of those is `turned` if it goes from the target to the source.
_BURST = np.dtype(
    [
        *((name, np.int32) for name in ("source", "target")),
        *((name, np.float32) for name in ("back", "last", "inner")),
        *((name, np.bool_) for name in ("is_first", "last_turned", "inner_turned")),
        ("group", np.int8),
    ],
    align=True,
)
_BLOCK, _FETCHED = 2**16, 64
# A large log is swept in a few stretches of time, on threads. No cause reaches from one into the next.
_MANY_BURSTS, _STRETCHES = 2**19, 4


class Tables(NamedTuple):
    """A `TriggerModel` as the sweep draws from it: each class's odds for each cause, and `cumulative` tables."""

    odds: np.ndarray
    delay_table: np.ndarray
    delays: np.ndarray
    audiences: np.ndarray
    crossing: float


def sweep(
    pairs: Pairs,
    lines: Timelines,
    starts: np.ndarray,
    groups: np.ndarray,
    size: np.ndarray,
    tables: Tables,
    directed: bool,
    n_steps: int,
    rng: np.random.Generator,
) -> None:
    """Move some of the `starts` of bursts, in place. The timelines count steps from the start of each burst."""
    short, reach = int(tables.delays[-1]), int(_REACH * n_steps)
    begin, end = vertex_bounds(pairs, lines, starts, len(size))
    give = (_GIVE * (end - begin)).astype(np.int64) + short
    # A vertex with a single burst has no span to keep.
    give[at_vertices(pairs, np.diff(lines.first_burst), len(size)) == 1] = n_steps
    bursts, spans = np.empty(len(starts), _BURST), np.column_stack([begin, end, give])
    del begin, end, give

    def pack(which: slice, rng: np.random.Generator) -> None:
        _pack(bursts, pairs, which.start, which.stop, lines, starts, spans, reach, short, stream(rng))

    in_batches(pack, pairs, rng)
    bursts["group"] = groups
    stretches = np.array_split(stable_order(starts), _STRETCHES if len(starts) > _MANY_BURSTS else 1)

    def visit(stretch: int, rng: np.random.Generator) -> None:
        order, state = stretches[stretch], stream(rng)
        vertices = np.full((len(size), 8), NEVER)
        vertices[:, _WANTED], vertices[:, _STREAK], vertices[:, _SIZE] = 0, 0, size
        # The group of types of each of those latest events and of the message. It is read only if groups matter.
        kinds = np.zeros((len(size), _MESSAGE + 1), np.int8)
        for done in range(0, len(order), _BLOCK):
            block = order[done : done + _BLOCK]
            moved = starts.take(block)
            _visit(bursts.take(block), moved, vertices, kinds, tables, reach, RECEIVED if directed else 0, state)
            starts[block] = moved

    map_chunks(visit, len(stretches), rng)


@inline
def lengthened(streak: int, cause: int) -> int:
    """Return a source's streak after a burst with this cause, which is `CAUSES` if it had none."""
    return min(streak + 1, STREAKS - 1) if cause <= DURING else 0


@kernel
def _pack(
    bursts: np.ndarray,
    pairs: Pairs,
    first_pair: int,
    stop: int,
    lines: Timelines,
    starts: np.ndarray,
    spans: np.ndarray,
    reach: int,
    short: int,
    state: np.ndarray,
) -> None:
    """Fill in the records. `spans` has each vertex's first and last start, and by how much those may be moved."""
    for pair in range(first_pair, min(stop, len(pairs.minor))):
        for index in range(lines.first_burst[pair], lines.first_burst[pair + 1]):
            burst, first, last = bursts[index], lines.first_event[index], lines.first_event[index + 1] - 1
            burst["source"], burst["target"] = ends_of(pairs, pair, lines.row[first])
            burst["is_first"] = index == lines.first_burst[pair]
            start, back = starts[index], reach
            if not burst["is_first"]:
                back = min(back, start - starts[index - 1] - lines.step[first - 1] - short)
            for vertex in (pairs.minor[pair], pairs.major[pair]):
                spare = 0 if start == spans[vertex, 1] else start - spans[vertex, 0]
                back = min(back, spare + spans[vertex, 2])
            inner, direction = first + below(state, last - first), pairs.direction[lines.row[first]]
            burst["back"], burst["last"] = back, lines.step[last]
            burst["inner"] = lines.step[inner] if last > first else -1
            burst["last_turned"] = pairs.direction[lines.row[last]] != direction
            burst["inner_turned"] = pairs.direction[lines.row[inner]] != direction


@kernel
def _visit(
    bursts: np.ndarray,
    starts: np.ndarray,
    vertices: np.ndarray,
    kinds: np.ndarray,
    tables: Tables,
    reach: int,
    received: int,
    state: np.ndarray,
) -> None:
    """Let each burst join its source's open message, or else draw among no cause and those within its reach."""
    odds, delay_table, delays, audiences, crossing = tables
    possible = np.empty(CAUSES)
    classes = np.empty(_FETCHED, np.int64)
    for index in range(len(bursts)):
        if index % _FETCHED == 0:  # Reading ahead lets the processor fetch many vertices at once.
            for ahead, coming in enumerate(bursts[index : index + _FETCHED]):
                sizes = vertices[coming["source"], _SIZE] * SIZES + vertices[coming["target"], _SIZE]
                classes[ahead] = 2 * sizes + coming["is_first"]
        burst, start = bursts[index], starts[index]
        source, target, low, high = burst["source"], burst["target"], start - int(burst["back"]), start + reach
        group, typed = burst["group"], crossing < 1
        joins = vertices[source, _WANTED] > 0 and low <= vertices[source, _MESSAGE] <= high
        if joins and (not typed or kinds[source, _MESSAGE] == group or uniform(state) < crossing):
            start, cause = vertices[source, _MESSAGE], 0
            vertices[source, _WANTED] -= 1
        else:
            row = vertices[source, _STREAK] * 2 * SIZES**2 + classes[index % _FETCHED]
            for cause in range(CAUSES):
                end, column = target if cause & AT_TARGET else source, cause % AT_TARGET
                possible[cause] = odds[row, cause] * ((low <= vertices[end, column]) & (vertices[end, column] <= high))
                if typed and kinds[end, column] != group:
                    possible[cause] *= crossing
            cause = _draw_cause(possible, state)
            if cause < CAUSES:
                delay = inside(delays, draw_bin(delay_table, row * CAUSES + cause, state), state)
                start = vertices[target if cause & AT_TARGET else source, cause % AT_TARGET] + int(delay)
            stale = vertices[source, _MESSAGE] < start - reach
            if vertices[source, _WANTED] == 0 or stale or uniform(state) < _GIVES_UP:
                audience = inside(AUDIENCES, draw_bin(audiences, vertices[source, _SIZE], state), state)
                vertices[source, _MESSAGE], vertices[source, _WANTED] = start, int(audience) - 1
                if typed:
                    kinds[source, _MESSAGE] = group
        starts[index], vertices[source, _STREAK] = start, lengthened(vertices[source, _STREAK], cause)
        # Later bursts may follow this one's last event, or break in after the inner one.
        for during in range(1 + (burst["inner"] >= 0)):
            step = start + int(burst["inner"] if during else burst["last"])
            turned = burst["inner_turned"] if during else burst["last_turned"]
            for end, column in ((source, during + received * turned), (target, during + received * (not turned))):
                if typed and step > vertices[end, column]:
                    kinds[end, column] = group
                vertices[end, column] = max(vertices[end, column], step)


@inline
def _draw_cause(odds: np.ndarray, state: np.ndarray) -> int:
    """Draw a cause by its odds, or `CAUSES` for none, which has odds of 1."""
    total = 1.0
    for cause in range(CAUSES):
        total += odds[cause]
    left = uniform(state) * total - 1
    for cause in range(CAUSES if left >= 0 else 0):
        left -= odds[cause]
        if left < 0:
            return cause
    return CAUSES
