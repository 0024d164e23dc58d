"""Jobs set side by side."""

from typing import Any

from app.model.output import Output
from app.model.result import Interval, ObjectiveKind, Termination

DEFAULT_LEVEL = 0.95


class Difference(Output):
    """The mean, over common paths, of one job's figure less another's."""

    mean: float
    interval: Interval | None
    """Has no width when the paths are all the scenarios; null when they are too few, or no random sample."""


class Distance(Difference):
    """What not knowing the future costs a job, together with any shortcoming of its method."""

    share: float
    """Of the size of the cost with foresight, or of 1 if that is less."""


class Figures(Output):
    """One job, over its own paths."""

    label: str
    method: str
    termination: Termination
    objective_kind: ObjectiveKind
    paths: int
    seconds: float
    mean_cost: float
    mean_cost_interval: Interval | None
    standard_deviation: float
    value_at_risk: float
    """The least cost that is not exceeded with the probability `level`."""
    conditional_value_at_risk: float
    """The mean of the costliest share 1 - `level` of the paths."""
    shortage_probability: float
    """That some demand goes unmet in some step."""
    shortage_mwh: float
    under_min_zones_probability: float
    hours_under_min_zones: float
    """The hours of the steps that end with some store below a minimum zone."""
    spill_mwh: float
    spill_hm3: float
    price_per_mwh: dict[str, float | None]
    """By zone, the mean over paths and hours."""
    distance_from_wait_and_see: Distance | None
    """From the first `wait-and-see` job with which it has common paths."""


class Pair(Output):
    """A later job against the first."""

    label: str
    baseline: str
    comparable: bool
    statement: str
    """What the two jobs' figures can and cannot tell, in a sentence or two."""
    common_paths: int
    differences: dict[str, Difference]
    """This job less the baseline, for `cost`, `shortage_mwh`, `hours_under_min_zones`, `spill_mwh` and
    `spill_hm3`. Empty without common paths."""
    cheaper_probability: float | None
    """That this job costs less than the baseline on a common path, by more than rounding."""


class InputDifference(Output):
    path: str
    values: list[Any]
    """One for each job: null where it is left out or at its default, and a digest for something long."""


class Comparison(Output):
    level: float
    comparable: bool
    """Whether every job is comparable with the first."""
    jobs: list[Figures]
    pairs: list[Pair]
    input_differences: list[InputDifference]
    notes: list[str]
