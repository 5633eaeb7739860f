"""A statistic that is a handful of named figures on one scale."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from graphforge.evaluation.statistics import _Statistic


@attrs.frozen(eq=False)
class Profile(_Statistic):
    """Figures by name, such as each column's correlation with degree. Its distance is the largest difference in one.

    A name that only one side has is passed over. `unit` says what the figures are, for the report.
    """

    figures: Mapping[str, float]
    unit: str = ""

    @property
    def value(self) -> float:
        """The mean."""
        return float(sum(self.figures.values()) / max(len(self.figures), 1))

    def distance(self, other: Profile) -> float:
        gaps = (abs(figure - other.figures[name]) for name, figure in self.figures.items() if name in other.figures)
        return min(1.0, round(float(max(gaps, default=0)), 9))
