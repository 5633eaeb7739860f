"""Any block model under an acceptance table, which is again a block model."""

import attrs
import numpy as np
from numpy.random import Generator

from graphforge.contracts import Acceptance, EdgePlan
from graphforge.runtime.limits import require_memory
from graphforge.toolkit.sampling.blocks import BlockModel
from graphforge.toolkit.sampling.plans import sample_plan

# Probabilities stop at 1, so the table is scaled until the edges are this close to their number, or for so many rounds.
_CLOSE, _ROUNDS = 1e-3, 30


@attrs.define(eq=False)
class BlockProposal:
    """The `PredictableProposal` of a `BlockModel`: with one from ``propose``, a correlator steers it in shards.

    Under any acceptance table it expects as many edges as the model does without one, if they fit.

    Attributes
    ----------
    model, types
        The model, and each vertex's type, as for `BlockModel.plan`.

    Examples
    --------
    >>> model = BlockModel.filled(np.array([50, 50]), np.eye(2), n_edges=200, directed=False)
    >>> proposal = BlockProposal(model, types=np.repeat([0, 1], 50))
    >>> proposal.expected_pairs(gf.Acceptance(np.arange(100) % 2, np.eye(2))).round().tolist()
    [[100.0, 0.0], [0.0, 100.0]]
    """

    model: BlockModel
    types: np.ndarray
    # A correlator tries many tables on the same classes, so the last split of the types by class is kept.
    _split: tuple[np.ndarray, ...] = attrs.field(default=(), init=False, repr=False)

    def degrees(self) -> np.ndarray:
        """Return each vertex's expected degree with no tilt."""
        inward = self.model.reversed().expected()[0] if self.model.directed else 0
        return (self.model.expected()[0] + inward)[self.types]

    def sample(self, acceptance: Acceptance, rng: Generator) -> np.ndarray:
        """Draw (m, 2) edges, each pair with its own probability times its entry in the table, scaled."""
        return sample_plan(self.plan(acceptance), rng)

    def plan(self, acceptance: Acceptance) -> EdgePlan:
        """Lay out what `sample` would draw."""
        model, types, _ = self._tilted(acceptance)
        return model.plan(types)

    def expected_pairs(self, acceptance: Acceptance) -> np.ndarray:
        """Return the `pair_counts` of the acceptance's classes that `sample` gives in expectation."""
        model, _, classes = self._tilted(acceptance)
        members = np.eye(len(acceptance.table))[classes]
        return members.T @ model.expected()[1] @ members

    def _tilted(self, acceptance: Acceptance) -> tuple[BlockModel, np.ndarray, np.ndarray]:
        """Return the model of types and blocks split by class, each vertex's type, and each block's class."""
        plain, width = self.model, len(acceptance.table)
        if not self._split or not np.array_equal(self._split[0], acceptance.classes):
            keys = np.asarray(self.types, np.int64) * width + acceptance.classes
            self._split = (acceptance.classes.copy(), *np.unique(keys, return_inverse=True, return_counts=True))
        _, keys, types, counts = self._split
        old = keys // width
        pairs, rows = np.unique(plain.classes[old].astype(np.int64) * width + keys % width, return_inverse=True)
        require_memory(40.0 * len(pairs) ** 2, f"a table of {len(pairs):,} blocks by class, squared,")
        blocks, classes = np.divmod(pairs, width)
        table = plain.table[np.ix_(blocks, blocks)] * acceptance.table[np.ix_(classes, classes)]
        model = BlockModel(counts, plain.out_weights[old], plain.in_weights[old], rows, table, plain.directed)
        wanted = plain.expected()[1].sum()
        for _ in range(_ROUNDS):
            if not (made := model.expected()[1].sum()) or abs(made - wanted) <= _CLOSE * wanted:
                break
            model = attrs.evolve(model, table=model.table * (wanted / made))
        return model, types, classes
