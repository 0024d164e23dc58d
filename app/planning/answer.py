"""What a method returns."""

from dataclasses import dataclass, field

from app.model.generation import Generation
from app.model.information import ValueOfInformation
from app.model.policy import Rule
from app.model.result import DualPrices, Interval, ObjectiveKind, Termination
from app.model.robustness import Robustness
from app.model.scenario_set import Horizon
from app.planning.evaluation.evaluation import Findings


@dataclass(frozen=True)
class Answer:
    findings: Findings
    """The audit's view of the plan, from which the objective is taken: no method reports its own cost."""
    termination: Termination
    objective_kind: ObjectiveKind
    lower_bound: float | None
    sampled: bool = False
    """Whether the paths are only some of the scenarios."""
    interval: Interval | None = None
    dual_prices: DualPrices | None = None
    upper_bound: float | None = None
    """The objective, when its kind is `upper_bound`: the audit's figures for the pieces, put together."""
    value_of_information: ValueOfInformation | None = None
    robustness: Robustness | None = None
    generation: Generation | None = None
    rule: Rule | None = None
    """What the method learned, to be stored as a policy."""
    horizon: Horizon | None = None
    """What the findings cover, if that is not the case's own horizon."""
    notes: list[str] = field(default_factory=list)
    statistics: dict[str, float | int | str] = field(default_factory=dict)
