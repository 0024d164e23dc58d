"""Finds the paths that two results have in common, and their differences along them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.model.arrays import Floats
from app.model.comparison import Difference
from app.model.result import Interval, PathFigures, Result
from app.planning.uncertainty.estimates import CONFIDENCE, mean_interval

MEASURES = ("total", "shortage_mwh", "hours_under_min_zones", "spill_mwh", "spill_hm3")

Nature = Literal["draws", "all", "some"]
"""Paths are independent draws, all the scenarios, or some that were not chosen at random."""


@dataclass(frozen=True)
class Sample:
    nature: Nature
    fingerprints: list[str]
    weights: Floats
    figures: dict[str, Floats]

    @classmethod
    def of(cls, result: Result, paths: PathFigures) -> "Sample":
        weights = np.array(paths.probability)
        figures = {name: np.array(getattr(paths, name)) for name in MEASURES}
        nature: Nature = "draws" if paths.are_draws else "some" if result.sampled else "all"
        return cls(nature, paths.fingerprint, weights, figures)

    def along(self, fingerprints: list[str]) -> dict[str, Floats] | None:
        """Its figures on other paths, if it has them all. Paths with the same values count by their mean."""
        if self.fingerprints[: len(fingerprints)] == fingerprints:
            return {name: values[: len(fingerprints)] for name, values in self.figures.items()}
        known, group = np.unique(self.fingerprints, return_inverse=True)
        rows = np.minimum(np.searchsorted(known, fingerprints), len(known) - 1)
        if known[rows].tolist() != fingerprints:
            return None
        weights = np.maximum(self.weights, np.finfo(float).tiny)
        share = weights / np.bincount(group, weights)[group]
        return {
            name: np.bincount(group, share * values)[rows].astype(float)
            for name, values in self.figures.items()
        }

    def has_law_of(self, other: "Sample") -> bool:
        group = np.unique([*self.fingerprints, *other.fingerprints], return_inverse=True)[1]
        return bool(np.abs(np.bincount(group, np.append(self.weights, -other.weights))).max() <= 1e-9)


@dataclass(frozen=True)
class Pairing:
    """Two results along the paths of one of them."""

    lead: Sample
    own: dict[str, Floats]
    other: dict[str, Floats]

    @classmethod
    def of(cls, own: Sample, other: Sample) -> "Pairing | None":
        """All of one's paths must be among the other's: those shared by chance are no fair sample."""
        if own.nature == other.nature == "all" and not own.has_law_of(other):
            return None
        for lead in sorted((own, other), key=lambda each: (each.nature == "all", len(each.weights))):
            if lead.nature == "all" and own.nature != other.nature:
                break  # a sample that happens to meet every scenario may come from another law
            ours, theirs = own.along(lead.fingerprints), other.along(lead.fingerprints)
            if ours is not None and theirs is not None:
                return cls(lead, ours, theirs)
        return None

    def mean(self, values: Floats) -> float:
        return float((self.lead.weights * values).sum()) + 0.0

    def difference(self, measure: str) -> Difference:
        values = self.own[measure] - self.other[measure]
        mean = self.mean(values)
        if self.lead.nature == "all":
            return Difference(mean=mean, interval=Interval(low=mean, high=mean, confidence=CONFIDENCE))
        interval = mean_interval(values, self.lead.weights) if self.lead.nature == "draws" else None
        return Difference(mean=mean, interval=interval)
