"""The maximum mean discrepancy between two sets of graphs, as papers on deep graph generators report it."""

from collections.abc import Callable, Sequence
from typing import Literal

import attrs
import numpy as np
from numpy.random import Generator

from graphforge import Difference, Graph, setting
from graphforge.toolkit import warn
from graphforge_evaluators.shared import adjacency, clustering, degrees, once

_CLUSTERING_BINS, _SPECTRUM_BINS = 100, 200


@attrs.frozen
class Discrepancy:
    """The maximum mean discrepancy (MMD) between two sets of graphs, as papers on deep graph generators report it.

    Each graph gives histograms of its degrees, its clustering and its normalised Laplacian's eigenvalues, with
    direction ignored. The figure for each is the biased estimate of the squared MMD, which is 0 for a set against
    itself and at most 2. The values shown are the mean degree, the mean clustering and the eigenvalues' standard
    deviation.

    The kernel is exp(−d² / 2σ²), where d is the total variation between two histograms (as in GRAN, Liao et al. 2019)
    or the earth mover's distance (as in GraphRNN, You et al. 2018). Degree has a bin for each value and σ = 1;
    clustering has 100 bins and σ = 0.1; the spectrum has 200 bins and σ = 1.
    """

    distance: Literal["tv", "emd"] = setting("tv", "between histograms: total variation, or earth mover's")
    max_nodes: int = setting(5000, "the largest graph whose whole spectrum is computed, in cubic time", low=1)

    def compare(self, real: Sequence[Graph], synthetic: Sequence[Graph], rng: Generator) -> dict[str, Difference]:
        graphs = [*real, *synthetic]
        top = max(degrees(graph).max(initial=0) for graph in graphs)

        def difference(
            values: Callable[[Graph], np.ndarray],
            bins: np.ndarray,
            sigma: float,
            step: float = 1,
            shown: Callable[[np.ndarray], float] = np.mean,
        ) -> Difference:
            """`step` is the earth mover's cost from one bin to the next."""
            found = [values(graph) if graph.n_nodes else np.zeros(1) for graph in graphs]
            histograms = np.array([np.histogram(numbers, bins)[0] / len(numbers) for numbers in found])
            similarity = np.exp(-0.5 * (self._gaps(histograms, step) / sigma) ** 2)
            signs = np.repeat([1 / len(real), -1 / len(synthetic)], [len(real), len(synthetic)])
            means = (side.mean() for side in np.split(np.array([*map(shown, found)]), [len(real)]))
            return Difference(max(0.0, round(float(signs @ similarity @ signs), 12)), *means)

        found = {
            "degree MMD": difference(degrees, np.arange(top + 2), sigma=1),
            "clustering MMD": difference(
                clustering, np.linspace(0, 1, _CLUSTERING_BINS + 1), sigma=0.1, step=1 / _CLUSTERING_BINS
            ),
        }
        if (largest := max(graph.n_nodes for graph in graphs)) > self.max_nodes:
            warn(f"spectrum MMD is left out: it is slow on this many vertices; ask for 'mmd(max_nodes={largest})'")
            return found
        # The bins start just below 0, so that the common eigenvalues 0 and 1 lie inside a bin and not on its edge.
        bins = np.linspace(-1e-5, 2, _SPECTRUM_BINS + 1)
        return found | {"spectrum MMD": difference(_spectrum, bins, sigma=1, shown=np.std)}

    def _gaps(self, histograms: np.ndarray, step: float) -> np.ndarray:
        """Return the distance between each two histograms. On a line, the earth mover's is the area between CDFs."""
        from scipy.spatial.distance import pdist, squareform

        points = histograms / 2 if self.distance == "tv" else histograms.cumsum(axis=1) * step
        return squareform(pdist(points, "cityblock"))


@once
def _spectrum(graph: Graph) -> np.ndarray:
    """Return the eigenvalues of the normalised Laplacian. An isolated vertex gives a 0."""
    from scipy.sparse.csgraph import laplacian

    return np.linalg.eigvalsh(laplacian(adjacency(graph), normed=True).toarray()).clip(0, 2)
