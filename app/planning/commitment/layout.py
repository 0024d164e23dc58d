"""Which price belongs to which zone or reserve, and to which point."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.system import System
from app.planning.commitment.points import Points


@dataclass(frozen=True)
class Layout:
    """A price is per MW at a point, so it holds the point's hours, discount and probability."""

    points: Points
    first: dict[tuple[str, str], int]
    """By `("zones", name)` or `("reserves", name)`."""
    point: Ints
    """By row."""

    @classmethod
    def of(cls, system: System, points: Points) -> "Layout":
        sizes = {("zones", name): len(points) for name in system.zones}
        sizes |= {("reserves", name): points.reserved for name in system.reserves}
        first = dict(zip(sizes, np.cumsum([0, *sizes.values()]).tolist(), strict=False))
        return cls(points, first, np.concatenate([np.arange(size) for size in sizes.values()]))

    def rows(self, kind: str, name: str) -> Ints:
        return self.first[kind, name] + np.arange(
            len(self.points) if kind == "zones" else self.points.reserved
        )

    @property
    def is_reserve(self) -> Bools:
        """By row. The zones come first."""
        zones = sum(kind == "zones" for kind, _ in self.first)
        return np.arange(len(self.point)) >= zones * len(self.points)

    @property
    def point_weight(self) -> Floats:
        """The price that stands for one per MWh. The plan's own dispatch counts as a certain path."""
        points = self.points
        weight: Floats = np.where(points.probability > 0, points.weight, points.hours * points.discount)
        return weight

    @property
    def weight(self) -> Floats:
        """The same, by row."""
        return self.point_weight[self.point]

    def by_step(self, prices: Floats, kind: str) -> dict[str, list[float]]:
        """Per MWh, and as means over the scenarios. What the plan's own dispatch adds is counted in."""
        points = self.points
        per_mwh = prices / (points.hours * points.discount)[self.point]
        return {
            name: np.bincount(
                points.step[self.point[self.rows(kind, name)]], per_mwh[self.rows(kind, name)]
            ).tolist()
            for each, name in self.first
            if each == kind
        }
