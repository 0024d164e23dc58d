"""What the registry knows of a method. Each file beside this describes one, and loads no solver."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from app.model.case import Case
from app.model.checks.wording import listed
from app.model.faults import Fault
from app.model.options import Options
from app.model.policy import Policy
from app.planning import start_prices
from app.planning.refusals import Refusal
from app.planning.size import Size

ANY_UNCERTAINTY = ("none", "fan", "tree", "memory_loss", "independent", "markov", "two_stage")


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    options: type[Options]
    module: str
    """Has `solve(case, options, context)`. Named, not imported, so that only a solver process loads it."""
    uncertainty: tuple[str, ...] = ANY_UNCERTAINTY
    """With `recipe`, the method is handed a recipe as it is. Otherwise it gets what the recipe yields."""
    max_tree_variables: int | None = None
    refuses: tuple[Refusal, ...] = ()
    refuses_to_learn: tuple[Refusal, ...] = ()
    """What it cannot learn a policy from, though `simulate` can follow one there."""
    faults: Callable[[Case, Any, Policy | None], Iterable[Fault]] = lambda case, options, policy: ()
    """What is wrong with well-formed options, and with the policy given, for this case."""
    plans: bool = True
    """Whether its result is a plan to follow."""
    takes_policy: Literal["no", "optionally", "always"] = "no"
    controller: str | None = None
    """For a method that leaves a policy: the module whose `controller(policy, case, context)` follows it."""

    @property
    def takes_start_prices(self) -> bool:
        return start_prices.OPTION in self.options.model_fields

    @property
    def reads_recipes(self) -> bool:
        return "recipe" in self.uncertainty

    @property
    def accepted_uncertainty(self) -> list[str]:
        """A recipe is accepted wherever what it yields is."""
        follows = not {"fan", "tree", "memory_loss"}.isdisjoint(self.uncertainty)
        return list(dict.fromkeys([*self.uncertainty, *["recipe"] * follows]))

    def most_variables(self, size: Size) -> int | None:
        return self.max_tree_variables

    def refusal(self, case: Case, size: Size) -> str | None:
        scenario_set = case.scenario_set
        kind = scenario_set.uncertainty_kind if self.reads_recipes else scenario_set.generated_kind
        reasons = [] if kind in self.uncertainty else [f"does not take uncertainty of the kind '{kind}'"]
        reasons += [reason for refusal in (*self.refuses, *self.refuses_to_learn) for reason in refusal(case)]
        if reasons:
            return f"{self.name} {listed(reasons)}"
        if (most := self.most_variables(size)) is not None and size.tree_variables > most:
            return f"the case has {size}, but {self.name} takes at most {most:,} variables"
        return None
