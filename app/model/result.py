"""What a job returns. Steps, blocks and stages are numbered from zero."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from app.model.generation import Generation
from app.model.information import ValueOfInformation
from app.model.output import Output
from app.model.robustness import Robustness

Termination = Literal["optimal", "gap", "completed", "stalled", "iteration_limit", "time_limit", "cancelled"]
ObjectiveKind = Literal["exact", "upper_bound", "estimate", "relaxation"]
FailureKind = Literal["infeasible", "unbounded", "no_plan", "audit_failed", "solver_failed"]


class Progress(Output):
    """Where a run stands. Those that carry a bound are the rows of a result's `convergence`."""

    phase: Literal["compiling", "generating", "building", "solving", "simulating", "auditing"]
    seconds: float
    iteration: int | None = None
    lower_bound: float | None = None
    objective: float | None = None


class Violation(Output):
    """A hard rule that a plan breaks, or that no plan can keep."""

    asset: str
    """Its field path, such as `system.reservoirs.upper`."""
    rule: str
    step: int | None
    block: int | None = None
    scenario: str
    amount: float
    unit: str

    def __str__(self) -> str:
        when = "" if self.step is None else f" in step {self.step}"
        when += "" if self.block is None else f", block {self.block}"
        return f"{self.asset}: {self.rule} is missed by {self.amount:.6g} {self.unit}{when} ({self.scenario})"


class Audit(Output):
    """A replay of the plan against the input, by code that shares nothing with the formulation."""

    passed: bool
    coverage: str
    """What was replayed: `every node`, `every scenario solved` or `every simulated path`."""
    scenarios: int
    checks: int
    """How many single comparisons were made."""
    largest_error: float
    """The worst miss of any rule or cost, relative to the size of the quantities in it."""
    tolerance: float
    violations: list[Violation] = Field(default_factory=list)


class Interval(Output):
    low: float
    high: float
    confidence: float


class Cost(Output):
    """The discounted cost over the scenarios replayed, as the audit recomputed it. Revenue is negative."""

    mean: float
    standard_deviation: float
    quantiles: dict[str, float]
    """`min`, `p05`, `p25`, `p50`, `p75`, `p95` and `max`."""
    by_kind: dict[str, float]
    """Means, which add up to `mean`."""
    risk_adjusted: float | None = None
    """Under the case's risk measure, when it has one and every scenario was replayed. From `robust`, it is
    the objective, and the other figures are those of the forecast."""


class Shortfall(Output):
    """One priced rule that the plan chooses to miss. The table `shortfalls` lists it step by step."""

    asset: str
    rule: str
    unit: str
    probability: float
    """That it is missed in at least one step."""
    first_step: int
    largest_amount: float
    mean_cost: float


class Band(Output):
    """A value for each step, over the scenarios. Null where no scenario defines it."""

    unit: str
    mean: list[float | None]
    p05: list[float | None]
    p50: list[float | None]
    p95: list[float | None]


class DualPrices(Output):
    """The prices that proved the bound, per MWh: for each step, their mean over the scenarios."""

    zones: dict[str, list[float]]
    reserves: dict[str, list[float]]


class PathFigures(Output):
    """Columns of the table `costs`, with an entry for each scenario replayed: what a comparison needs."""

    are_draws: bool
    """Whether they were drawn at random. A recipe's fan was, even if it was solved as the whole case."""
    fingerprint: list[str]
    """Equal, in any result, for paths whose uncertain series have the same values."""
    probability: list[float]
    total: list[float]
    """The discounted cost."""
    shortage_mwh: list[float]
    hours_under_min_zones: list[float]
    spill_mwh: list[float]
    spill_hm3: list[float]


class Step(Output):
    start: datetime
    hours: float


class TableInfo(Output):
    rows: int
    columns: list[str]
    description: str


class Result(Output):
    format_version: Literal[1] = 1
    method: str
    method_reason: str | None = None
    """Why `auto` chose the method."""
    options: dict[str, Any]
    termination: Termination
    objective: float
    """The cost, minimised."""
    objective_kind: ObjectiveKind
    objective_interval: Interval | None = None
    """Given when the objective comes from a sample."""
    sampled: bool = False
    """Whether the scenarios behind `cost` are only some of the case's."""
    lower_bound: float | None
    """Proven, or null."""
    gap: float | None
    """(objective - lower_bound) / max(1, |objective|); null for an estimate or a relaxation."""
    seconds: float
    audit: Audit
    notes: list[str]
    cost: Cost
    energy_mwh: dict[str, float] = Field(default_factory=dict)
    """Expected totals over the horizon, such as `thermal`, `hydro` and `sales`."""
    shortfalls: list[Shortfall]
    time_zone: str
    steps: list[Step]
    schedule: dict[
        str, dict[str, dict[str, Annotated[list[int], Field(strict=True, fail_fast=True)] | list[float]]]
    ]
    """The decisions that do not depend on the future, by kind of asset, name and quantity: a value for each
    step from the first, for as long as nothing has been uncertain."""
    water_values: dict[str, Band]
    """By store: what one more unit arriving in a step would save, in the money of that step."""
    zone_prices: dict[str, Band]
    """By zone: what one more MWh of demand, spread over a step, would cost, in the money of that step."""
    reserve_prices: dict[str, Band]
    """By reserve: what one more MW of it for an hour would cost. Prices take on/off decisions as fixed."""
    dual_prices: DualPrices | None = None
    """From `lagrangian` and `robust`. They do count starts and no-load costs, and can start a later run."""
    storage: dict[str, Band]
    """By store, at the end of each step."""
    value_of_information: ValueOfInformation | None = None
    robustness: Robustness | None = None
    """From `robust`."""
    generation: Generation | None = None
    """For a recipe: how well its scenarios match the record, and what their reduction lost."""
    has_policy: bool = False
    convergence: list[Progress]
    statistics: dict[str, float | int | str]
    """Counts and names that describe the run. They are for people: the keys may change."""
    tables: dict[str, TableInfo]
    inputs: dict[str, Any] = Field(default_factory=dict)
    """The case and any policy followed, without defaults, and with a digest in place of each long part."""
    paths: PathFigures | None = None


class Failure(Output):
    """Why a run gave no plan."""

    kind: FailureKind
    message: str
    violations: list[Violation] = Field(default_factory=list)


class PlanningError(Exception):
    def __init__(self, kind: FailureKind, message: str, violations: list[Violation] | None = None) -> None:
        self.failure = Failure(kind=kind, message=message, violations=violations or [])
        super().__init__("\n".join([message, *map(str, self.failure.violations)]))
