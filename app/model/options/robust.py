"""The options of `robust`."""

from typing import Literal

from app.model.base import Number, Probability
from app.model.options import Options
from app.model.options.lagrangian import StartPrices

Attitude = Literal["worst_case", "expected", "cvar", "forecast"]
Recovery = Literal["best_iterate", "pseudo_schedule", "hybrid", "takriti_birge"]

DEFAULT_TAIL = 0.1


class RobustOptions(Options):
    attitude: Attitude = "worst_case"
    """Which penalty is minimised with the cost of production. `expected` and `cvar` need a set of scenarios.
    `forecast` plans on the forecast alone, to show what the others buy."""
    tail_probability: Probability | None = None
    """For `cvar`: the probability that the costliest scenarios make up; by default 0.1."""
    penalty_threshold: Number | None = None
    """With a set of scenarios, the result gives the probability of a penalty above this."""
    algorithm: Literal["prices", "cutting_planes", "regularised"] = "prices"
    """The last two are those of Lebbe's report. They are slower, and take fewer kinds of system."""
    recovery: Recovery | None = None
    """How those two get a schedule from their dual; by default `takriti_birge`."""
    start_prices: StartPrices | None = None
    """Where the algorithm `prices` starts, such as the `dual_prices` of an earlier result."""

    @property
    def tail(self) -> float:
        return self.tail_probability or DEFAULT_TAIL
