"""The methods, and which of them may take a case. Loads no solver, so the API can use it."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import ValidationError

from app.model.case import Case
from app.model.faults import Fault, InvalidInputError, faults_of
from app.model.options import ExtensiveOptions, Options, SddpOptions, WaitAndSeeOptions
from app.planning.size import Size

AUTO = "auto"
AUTO_SUMMARY = "Picks a method from the case's shape and size, and says why."
ANY_UNCERTAINTY = ("none", "fan", "tree", "independent", "markov")

# Beyond this many variables `sddp` is the quicker way to the same answer.
EXTENSIVE_PREFERRED_VARIABLES = 200_000


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    options: type[Options]
    module: str
    """Has `solve(case, options, context)`. Named, not imported, so that only a solver process loads it."""
    uncertainty: tuple[str, ...] = ANY_UNCERTAINTY
    max_tree_variables: int | None = None

    def refusal(self, case: Case, size: Size) -> str | None:
        kind = case.scenario_set.uncertainty_kind
        if kind not in self.uncertainty:
            return f"{self.name} does not take uncertainty of the kind '{kind}'"
        if self.max_tree_variables is not None and size.tree_variables > self.max_tree_variables:
            return f"the case has {size}, but {self.name} takes at most {self.max_tree_variables:,} variables"
        return None


METHODS = {
    method.name: method
    for method in (
        Method(
            "extensive",
            "Solves the whole problem as one program. Exact, for as many scenarios as fit in memory.",
            ExtensiveOptions,
            "app.planning.methods.extensive",
            max_tree_variables=5_000_000,
        ),
        Method(
            "sddp",
            "Learns water values stage by stage, then simulates them. For long horizons with many outcomes.",
            SddpOptions,
            "app.planning.methods.sddp.method",
            uncertainty=("none", "independent", "markov"),
        ),
        Method(
            "wait-and-see",
            "Solves each scenario with foresight. Gives a bound and a spread of costs, not a plan to follow.",
            WaitAndSeeOptions,
            "app.planning.methods.wait_and_see",
        ),
    )
}


@dataclass(frozen=True)
class Admission:
    """A method that fits a case, with its options checked."""

    method: Method
    options: Options
    reason: str | None
    """Why `auto` chose it."""


def admit(case: Case, method: str = AUTO, options: Mapping[str, object] | None = None) -> Admission:
    """Raises `InvalidInputError`, with paths under `method` and `options`, unless the job can run."""
    size = Size.of(case)
    name, reason = _choose(case, size) if method == AUTO else (method, None)
    faults = request_faults(name, options)
    if name in METHODS and (refusal := METHODS[name].refusal(case, size)):
        fitting = [other.name for other in METHODS.values() if not other.refusal(case, size)]
        faults.insert(0, Fault(path="method", message=f"{refusal}; use {' or '.join(fitting)}"))
    if faults:
        raise InvalidInputError(faults)
    return Admission(METHODS[name], METHODS[name].options.model_validate(options or {}), reason)


def request_faults(method: str, options: Mapping[str, object] | None) -> list[Fault]:
    """What is wrong with a method's name and options, whatever the case."""
    if method == AUTO:  # only the options that all methods share can be judged before one is chosen
        schema = Options
        options = {key: value for key, value in (options or {}).items() if key in Options.model_fields}
    elif method in METHODS:
        schema = METHODS[method].options
    else:
        return [Fault(path="method", message=f"'{method}' is none of {', '.join([AUTO, *METHODS])}")]
    try:
        schema.model_validate(options or {})
    except ValidationError as error:
        return InvalidInputError(faults_of(error)).under("options").faults
    return []


def _choose(case: Case, size: Size) -> tuple[str, str]:
    if size.scenarios == 1:
        return "extensive", "The case is deterministic, so one program solves it exactly."
    if size.tree_variables <= EXTENSIVE_PREFERRED_VARIABLES:
        return "extensive", f"With {size}, the case is small enough to solve exactly as one program."
    if METHODS["sddp"].refusal(case, size):
        kind = case.scenario_set.uncertainty_kind
        return "extensive", f"A {kind} remembers its whole past, so it is solved as one program ({size})."
    return "sddp", f"With {size}, one program would be too large, and stages can share their water values."
