"""The controls of a vector model, and setting them so that a sample is as hard to learn from as the input.

Words drawn by class alone make a task that is far too easy, between neighbours that are too unlike. How much so depends
on the sample's structure, so the controls are set on the real graph, and corrected on each sample of a modest size.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.toolkit import Network
from graphforge_features.classifier import HOPS, Task, cosines, unit_rows

_PAIRS = 10_000
# A gap of one standard deviation in the neighbours' likeness counts as this gap in accuracy.
_LIKENESS_WEIGHT = 0.15
_CLOSE_ENOUGH = 0.012
# A likeness that is out of reach counts for little more than this gap in accuracy, so that it does not spoil the rest.
_MOST_PULL = 0.03
_TRIAL_STEP, _LONGEST_STEP = 0.4, 0.5


class Controls(NamedTuple):
    """Zeros leave the fitted model as it is.

    Attributes
    ----------
    signal
        How much a vector says of its vertex's class.
    patches
        The share of vertices that lie in patches of the graph which look like some other class. That makes the
        neighbours less help.
    hints
        How much a vector says of the neighbours' classes, which makes them more help.
    sharing
        How much neighbours have in common, beyond their classes and topics.
    """

    signal: float = 0.0
    patches: float = 0.0
    hints: float = 0.0
    sharing: float = 0.0


_LOWEST, _HIGHEST = np.array(Controls(-1, 0, 0, -0.9)), np.array(Controls(1, 0.6, 0.9, 0.9))


@attrs.frozen(eq=False)
class Gauge:
    """Measures vectors on one graph: the neighbours' likeness, and then a classifier's accuracy at each hop."""

    pairs: np.ndarray
    task: Task | None

    @classmethod
    def of(cls, network: Network, classes: np.ndarray, n_classes: int, n_shown: float, rng: Generator) -> Gauge:
        task = Task.of(network.adjacency, classes, n_classes, n_shown, rng) if n_classes > 1 else None
        return cls(network.pairs(_PAIRS, rng), task)

    def likeness(self, vectors: Any) -> np.ndarray:
        """Return the root of each pair's cosine, which gives the many small ones their due."""
        found = cosines(unit_rows(vectors), self.pairs) if len(self.pairs) else np.zeros(1)
        return np.sign(found) * np.sqrt(np.abs(found))

    def read(self, vectors: Any) -> np.ndarray:
        unit = unit_rows(vectors)
        accuracies = [self.task.accuracy(unit, hops) for hops in HOPS] if self.task else []
        return np.array([self.likeness(vectors).mean(), *accuracies])


@attrs.frozen(eq=False)
class Calibration:
    """What a `Gauge` read on the input, and what was learnt of how to reach that.

    Attributes
    ----------
    weights
        What puts each reading on the scale of an accuracy.
    slopes
        The change in each weighted reading with each of the `controls`.
    real
        The readings on the input: the neighbours' likeness, and then the accuracy over 0, 1 and 2 hops.
    controls
        The values of `Controls` that came nearest to those readings.
    """

    real: np.ndarray
    weights: np.ndarray
    controls: np.ndarray
    slopes: np.ndarray

    @classmethod
    def of(cls, vectors: Any, gauge: Gauge, draw: Callable[[Controls], Any]) -> Calibration:
        """Try each control on the real graph, and then set them all."""
        real = gauge.read(vectors)
        weights = np.append(_LIKENESS_WEIGHT / max(gauge.likeness(vectors).std(), 0.02), np.ones(len(real) - 1))
        start, slopes = gauge.read(draw(Controls())), np.zeros((len(real), len(Controls._fields)))
        for index, name in enumerate(Controls._fields):
            if gauge.task or name == "sharing":
                slopes[:, index] = weights * (gauge.read(draw(Controls(**{name: _TRIAL_STEP}))) - start) / _TRIAL_STEP
        first = cls(real, weights, _stepped(np.zeros(len(_LOWEST)), slopes, weights * (real - start)), slopes)
        return first.corrected(gauge, draw, trials=3)[0]

    def corrected(
        self, gauge: Gauge, draw: Callable[[Controls], Any], trials: int
    ) -> tuple[Calibration, Any, np.ndarray]:
        """Take steps of Broyden's method. Return the best trial's calibration, its vectors and its readings."""
        controls, slopes, best, last = self.controls, self.slopes, None, None
        for _ in range(trials):
            readings = gauge.read(vectors := draw(Controls(*controls)))
            lacking = self.weights * (self.real - readings)
            if last is not None:
                moved, gained = controls - last[0], last[1] - lacking
                # A short step says little about the slopes, as the readings are noisy.
                slopes = slopes + np.outer(gained - slopes @ moved, moved) / (moved @ moved + 0.02)
            error = max(np.abs(lacking[1:]).max(initial=0), min(abs(lacking[0]), _MOST_PULL + 0.1 * abs(lacking[0])))
            if best is None or error < best[0]:
                best = (error, controls, vectors, readings)
            if error < _CLOSE_ENOUGH:
                break
            last, controls = (controls, lacking), _stepped(controls, slopes, lacking)
        _, controls, vectors, readings = best or (0, controls, None, self.real)
        return attrs.evolve(self, controls=controls, slopes=slopes), vectors, readings


def _stepped(controls: np.ndarray, slopes: np.ndarray, lacking: np.ndarray) -> np.ndarray:
    """Take a damped least-squares step within the controls' range."""
    from scipy.optimize import lsq_linear

    pull = max(_MOST_PULL, _LONGEST_STEP * abs(slopes[0, -1]))
    # Many settings read alike. A classifier transfers best from the one that stays closest to the fitted model.
    simplicity = np.diag(Controls(signal=0.03 if controls[0] < 0 else 0, patches=0.1))
    equations = np.vstack([slopes, simplicity, 0.04 * np.eye(len(controls))])
    wanted = np.concatenate([lacking[:1].clip(-pull, pull), lacking[1:], -simplicity @ controls, 0 * controls])
    bounds = (np.maximum(_LOWEST - controls, -_LONGEST_STEP), np.minimum(_HIGHEST - controls, _LONGEST_STEP))
    return controls + lsq_linear(equations, wanted, bounds, "bvls").x
