"""Names for the hard rules of a model, so that a case with no plan can be told which one stops it."""

from dataclasses import dataclass
from enum import Enum

from app.model.arrays import Ints
from app.model.base import HM3_PER_M3S_HOUR


class Firmness(Enum):
    """When rules conflict, the least firm takes the blame: the cost of missing it by an MWh, and an hm3.

    An hm3 yields between ten and ten thousand MWh, so the ranks hold across the two units.
    """

    CHOSEN = (0.1, 1.0)
    DEMAND = (1.0, 1.0)
    ORDERED = (10.0, 1e3)
    PHYSICAL = (100.0, 1e5)


@dataclass(frozen=True)
class Rule:
    asset: str
    unit: str
    """`MW`, `m3/s`, `MWh`, `hm3` or `starts`."""
    firmness: Firmness
    below: str | None = None
    above: str | None = None
    """What it is called to fall below the lower bound, or to rise above the upper. Unnamed sides hold."""

    @property
    def is_rate(self) -> bool:
        return self.unit in ("MW", "m3/s")

    @property
    def weight(self) -> float:
        """Of a miss by one unit; for a rate, kept up for an hour."""
        per_mwh, per_hm3 = self.firmness.value
        return {"hm3": per_hm3, "m3/s": per_hm3 * HM3_PER_M3S_HOUR}.get(self.unit, per_mwh)


@dataclass(frozen=True)
class Tagged:
    """Rows, or bounds of columns, that stand for one rule."""

    rule: Rule
    index: Ints
    slot: Ints
    """When each applies; for a rule on a whole step, the step's first slot."""
