"""Which method `auto` takes for a case, and why. The sizes at which it changes follow the benchmarks."""

from collections.abc import Callable, Mapping

from app.model.case import Case
from app.model.policy import Policy
from app.planning import start_prices
from app.planning.entries import Method
from app.planning.size import Size

# In order of preference: a method, the variables beyond which it is quicker than one program, and why.
DECOMPOSITIONS = (
    ("sddp", 200_000, "stages can share their water values"),
    ("progressive-hedging", 10_000, "groups of scenarios are quicker to solve apart"),
    ("l-shaped", 200_000, "all leaves before a memory loss can share their cuts"),
)
# Beyond these, `lagrangian` is the quicker way to a commitment. With few units, prices prove less.
MILP_PREFERRED_DECISIONS = 400
FEW_UNITS, MILP_PREFERRED_DECISIONS_OF_FEW = 12, 1_500
MILP_PREFERRED_VARIABLES = 50_000
# The memory of a unit's program grows with the square of the steps: a gigabyte at 2,000.
LAGRANGIAN_PREFERRED_STEPS = 3_000

Choice = tuple[str, str]
Refuses = Callable[[str], str | None]


def choose(
    methods: Mapping[str, Method],
    case: Case,
    size: Size,
    options: Mapping[str, object],
    policy: Policy | None,
) -> Choice:
    def refusal(name: str) -> str | None:
        return methods[name].refusal(case, size)

    if policy is not None:
        return "simulate", "A policy was given, so it is followed."
    if case.scenario_set.uncertainty_kind == "demand_set":
        return "robust", "It is the method that fixes one schedule against a demand set."
    if size.on_off_decisions:
        return _for_commitment(case, size, options, refusal)
    if "value_of_information" in options:
        name = "l-shaped" if refusal("progressive-hedging") else "progressive-hedging"
        return name, "It can report the value of information."
    if size.scenarios == 1:
        return "extensive", "The case is deterministic, so one program solves it exactly."
    return _for_scenarios(case, size, refusal)


def _for_scenarios(case: Case, size: Size, refusal: Refuses) -> Choice:
    forgets = case.scenario_set.generated_kind == "memory_loss"  # else `l-shaped` is one program too
    tried = [each for each in DECOMPOSITIONS if (each[0] == "l-shaped") == forgets]
    name, variables, why = next((each for each in tried if not refusal(each[0])), tried[-1])
    if size.tree_variables <= variables:
        return "extensive", f"With {size}, the case is small enough to solve exactly as one program."
    if refused := refusal(name):
        return "extensive", f"The case is solved as one program ({size}), since {refused}."
    return name, f"With {size}, one program would be slow, and {why}."


def _for_commitment(case: Case, size: Size, options: Mapping[str, object], refusal: Refuses) -> Choice:
    refused = refusal("lagrangian")
    if not refused and options.get(start_prices.OPTION) is not None:
        return "lagrangian", "It is the method that can start from the prices given."
    has_few = len(list(case.system.committed_units())) <= FEW_UNITS
    most = MILP_PREFERRED_DECISIONS_OF_FEW if has_few else MILP_PREFERRED_DECISIONS
    if size.on_off_decisions <= most and size.tree_variables <= MILP_PREFERRED_VARIABLES:
        return "extensive", f"With {size}, the case is small enough to solve as one program."
    if refused:
        return "extensive", f"The case is solved as one program ({size}), since {refused}."
    steps = sum(run.count for run in case.scenario_set.horizon.steps)
    if steps > LAGRANGIAN_PREFERRED_STEPS and not refusal("extensive"):
        return "extensive", f"With {steps:,} steps, scheduling each unit alone would take too much memory."
    return "lagrangian", f"With {size}, it is quicker to schedule each unit alone against prices."
