"""Checks for the parts of a recipe. Each docstring is the advice shown when the check fails."""

import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np

from graphforge.contracts import FitsPopulation, declares
from graphforge.errors import InputError
from graphforge.graph.edges import checked_edges
from graphforge.hookspecs import RECIPE_KINDS
from graphforge.model import load
from graphforge.models.stages import STAGES
from graphforge.recipes.adapters import as_part
from graphforge.registry import registry
from graphforge.testing.examples import COLUMNS_FOR
from graphforge.testing.subject import NotOffered, Subject, baseline, content, degenerate_graphs, example_graph, require


def simple_output(subject: Subject) -> None:
    """Return every column, and no loop or repeat (toolkit.simple_edges removes them), directed or not."""
    for model in subject.models:
        require(model.sample(1).n_edges, "the sample has no edges")


def seeds_repeat(subject: Subject) -> None:
    """Draw every random number from the rng argument, and change no state in sample."""
    again = subject.fit(example_graph()).sample(1, threads=1)
    require(content(subject.models[0].sample(1, threads=2)) == content(again), "one seed gave two samples")


def seeds_differ(subject: Subject) -> None:
    """Use the rng argument, not a generator with a fixed seed."""
    if declares(subject.cls, "fixed_edges"):
        raise NotOffered("its edges are fixed")
    first, second = (subject.models[0].sample(seed) for seed in (1, 2))
    # A proposer answers for the edges alone; other parts may rightly be fixed, given the edges.
    require(not np.array_equal(first.edges, second.edges), "two seeds gave the same edges")


def input_unchanged(subject: Subject) -> None:
    """Copy the input's arrays and dicts before changing them."""
    before = content(graph := subject.with_columns(example_graph()))
    subject.fit(graph).sample(1)
    require(content(graph) == before, "fitting changed the input graph")


def global_random_state_untouched(subject: Subject) -> None:
    """Use the rng argument; wrap a library that cannot take it in toolkit.seeded_globals(rng)."""

    def state() -> str:
        return repr((random.getstate(), np.random.get_state()))  # noqa: NPY002

    before = state()
    subject.fit(example_graph()).sample(1)
    require(state() == before, "the state of random or numpy.random changed")


def sizes_honoured(subject: Subject) -> None:
    """Leave a sample with request.n_nodes vertices, and about request.n_edges edges on average."""
    for model in subject.models:
        facts = model.summary()
        for size in (facts["nodes"],) if declares(subject.cls, "fixed_edges") else (31, 100):
            made = np.mean([graph.n_edges for graph in model.sample_many(8, seed=0, size=size, threads=1)])
            wanted = size * facts["edges"] / facts["nodes"]
            require(0.6 < made / wanted < 1.6, f"{size} vertices got {made:.0f} edges on average, not {wanted:.0f}")


def degenerate_graphs_end(subject: Subject) -> None:
    """Handle a single edge, a star and a complete graph, or raise graphforge.InputError with the reason."""
    for graph in degenerate_graphs().values():
        with suppress(InputError):
            subject.fit(graph).sample(1)


def save_and_load(subject: Subject) -> None:
    """Keep all fitted state in attrs fields of numbers, text, lists, dicts and arrays."""
    with tempfile.TemporaryDirectory() as folder:
        subject.models[0].save(path := Path(folder, "model.gfm"))
        require(content(load(path).sample(1)) == content(subject.models[0].sample(1)), "the loaded model differs")


def composes_with_built_ins(subject: Subject) -> None:
    """Rely only on the contract of the other parts, and test for a capability before using it."""
    companions = (registry().good_for("companion", kind)[:1] for kind in STAGES if kind != subject.entry.kind)
    others = [entry.qualified for entry in chain.from_iterable(companions)]
    for directed in (False, True):
        subject.fit(example_graph(directed), *others).sample(1)


def runs_twice(subject: Subject) -> None:
    """Accept any graph, including one that this part has already changed."""
    for directed in (False, True):
        subject.fit(example_graph(directed), baseline(), subject.entry.qualified).sample(1)


def takes_any_graph(subject: Subject) -> None:
    """Handle a graph unlike the input: a single edge, a star or a complete graph, among isolated vertices."""
    for shape in degenerate_graphs().values():
        for directed in (False, True):
            proposer = as_part(lambda edges: edges, edges=shape.edges)
            subject.fit(example_graph(directed), proposer).sample(1)


def takes_every_column(subject: Subject) -> None:
    """Return the features, edge labels and times too, changed or not."""
    for add in COLUMNS_FOR.values():
        subject.fit(add(example_graph())).sample(1)


def durations_honoured(subject: Subject) -> None:
    """Make the log last about `duration` times as long as the input's."""
    model = subject.models[0]
    usual, longer = (np.ptp(model.sample(1, duration=duration).times["time"]) for duration in (1, 3))
    require(2 * usual < longer < 4.5 * usual, f"a duration of 3 gave {longer:,} ticks, and a duration of 1 {usual:,}")


def shards_have_every_column(subject: Subject) -> None:
    """Declare edgewise (or vertexwise), or offer prepare; and draw from the rng arguments alone."""
    model = subject.models[0]
    try:
        first, second = (list(model.sample_batches(1, size=5_000, shard_edges=10_000)) for _ in range(2))
    except InputError:
        raise NotOffered("it does not shard, which is optional") from None
    require(content(first[-1]) == content(second[-1]), "one seed gave two sets of shards")


def populations(subject: Subject) -> None:
    """Make fit_population return a fitted state, whatever the sizes of the graphs."""
    model = subject.fit([example_graph(n_nodes=n_nodes, seed=n_nodes) for n_nodes in (30, 40, 50)])
    require(model.sample(1).n_edges, "the sample has no edges")


def shards_are_disjoint(subject: Subject) -> None:
    """Give each pair of vertices to one piece only, and draw a piece from its own rng alone."""
    model = subject.models[0]
    try:
        runs = [list(model.sample_batches(1, size=120_000, shard_edges=250_000)) for _ in range(2)]
    except InputError:
        raise NotOffered("it does not shard, which is optional") from None
    first, second = (np.concatenate([shard.edges for shard in run]) for run in runs)
    require(np.array_equal(first, second), "one seed gave two sets of shards")
    checked_edges(first, 120_000, directed=False)


def _suite(subject: Subject) -> list[Callable[[Subject], None]]:
    checks: list[Callable[[Subject], None]] = [
        simple_output, seeds_repeat, seeds_differ, input_unchanged, global_random_state_untouched, sizes_honoured,
        degenerate_graphs_end, save_and_load, composes_with_built_ins,
    ]  # fmt: skip
    if issubclass(subject.cls, FitsPopulation):
        checks.append(populations)
    stage = STAGES.get(subject.entry.kind)
    if stage and stage.repeats:
        checks += [runs_twice, takes_any_graph]
    if subject.entry.kind in COLUMNS_FOR:
        checks += [takes_any_graph, shards_have_every_column]
        return [*checks, durations_honoured] if subject.entry.kind == "timing" else checks
    if stage and "labels" in stage.runs_on:
        return [*checks, takes_any_graph, takes_every_column, shards_have_every_column]
    # Whether a part that makes edges can shard is known only once it is fitted.
    if stage is None or stage.lay_out or stage.can_shard(subject.cls, None):
        checks.append(shards_are_disjoint)
    return checks


SUITES = dict.fromkeys(RECIPE_KINDS, _suite)
