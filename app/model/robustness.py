"""What a schedule costs over a demand set. The audit worked out each figure from the schedule."""

from app.model.demand_set import Shape
from app.model.options.robust import Attitude
from app.model.output import Output


class Coverage(Output):
    """How a set that was built from past errors fares on them."""

    days: int
    covered_share: float
    held_out_days: int
    held_out_covered_share: float | None
    held_out_within_worst_penalty_share: float | None
    """On which this schedule's penalty would have been no more than `worst_penalty`."""


class Robustness(Output):
    zone: str
    shape: Shape
    attitude: Attitude
    production_cost: float
    """All but the zone's imbalance penalty."""
    penalty: float
    """Under the attitude. With `production_cost` it makes the objective."""
    forecast_penalty: float
    worst_penalty: float
    expected_penalty: float | None
    cvar_penalty: float | None
    """These two need a set of scenarios."""
    threshold_probability: float | None
    """Of a penalty above the option `penalty_threshold`."""
    supply_mw: list[float]
    """What the schedule gives the zone in each step."""
    worst_demand_mw: list[float]
    coverage: Coverage | None
    oracle_calls: int
    """How often the method asked for the penalty of some supply over the whole set."""
    subproblem_rounds: int
    """How often it solved every unit and valley against prices."""
