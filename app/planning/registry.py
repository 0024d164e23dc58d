"""The methods, and which of them may take a case. Loads no solver, so the API can use it."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import ValidationError

from app.model.case import Case
from app.model.checks.wording import listed
from app.model.faults import Fault, InvalidInputError, faults_of
from app.model.options import Options
from app.model.policy import Policy
from app.planning import refusals, start_prices
from app.planning.auto import choose
from app.planning.entries import (
    Method,
    extensive,
    l_shaped,
    lagrangian,
    progressive_hedging,
    robust,
    rolling_horizon,
    sddp,
    simulate,
    single_reservoir,
    stabilized_dual,
    wait_and_see,
)
from app.planning.size import Size

AUTO = "auto"
SIMULATE = simulate.METHOD.name
AUTO_SUMMARY = "Picks a method from the case's shape and size, and says why."


METHODS: dict[str, Method] = {
    entry.METHOD.name: entry.METHOD
    for entry in (
        extensive,
        progressive_hedging,
        l_shaped,
        sddp,
        rolling_horizon,
        stabilized_dual,
        single_reservoir,
        lagrangian,
        robust,
        wait_and_see,
        simulate,
    )
}


@dataclass(frozen=True)
class Admission:
    """A method that fits a case, with its options checked."""

    method: Method
    options: Options
    reason: str | None
    """Why `auto` chose it."""
    policy: Policy | None
    """The policy to simulate, or to go on training."""
    size: Size


def admit(
    case: Case, method: str = AUTO, options: Mapping[str, object] | None = None, policy: Policy | None = None
) -> Admission:
    """Raises `InvalidInputError`, with paths under `method` and `options`, unless the job can run."""
    size = Size.of(case)
    name, reason = (method, None) if method != AUTO else choose(METHODS, case, size, options or {}, policy)
    faults = request_faults(name, options)
    if name in METHODS and (refusal := METHODS[name].refusal(case, size)):
        faults.insert(0, Fault(path="method", message=f"{refusal}; {_advice(case, size, name)}"))
    if name in METHODS and METHODS[name].takes_start_prices:
        faults += start_prices.faults_against(case, (options or {}).get(start_prices.OPTION))
    if not faults and (options or {}).get("solver") == "piqp":
        for why in [why for refusal in refusals.CONTINUOUS_ONLY for why in refusal(case)][:1]:
            faults.append(Fault(path="options.solver", message=f"piqp {why}; use highs or ortools"))
    if name in METHODS:
        faults += _policy_faults(METHODS[name], policy)
    if faults:
        raise InvalidInputError(faults)
    checked = METHODS[name].options.model_validate(options or {})
    if faults := list(METHODS[name].faults(case, checked, policy)):
        raise InvalidInputError(faults)
    return Admission(METHODS[name], checked, reason, policy, size)


def check_mps(case: Case) -> Size:
    """Raises `InvalidInputError` unless the case has an extensive form that is small enough to write."""
    size = Size.of(case)
    if refusal := METHODS["extensive"].refusal(case, size):
        raise InvalidInputError([Fault(path="", message=f"the extensive form cannot be written: {refusal}")])
    return size


def _policy_faults(method: Method, policy: Policy | None) -> list[Fault]:
    if policy is None and method.takes_policy == "always":
        return [Fault(path="policy", message=f"is needed: {method.name} follows a stored policy")]
    if policy is not None and method.takes_policy == "no":
        takers = listed([name for name, each in METHODS.items() if each.takes_policy != "no"], "or")
        return [Fault(path="policy", message=f"{method.name} takes no policy; use {takers}")]
    return []


def request_faults(method: str, options: Mapping[str, object] | None) -> list[Fault]:
    """What is wrong with a method's name and options, whatever the case."""
    if method == AUTO:  # only the options that all methods share can be judged before one is chosen
        schema = Options
        options = {key: value for key, value in (options or {}).items() if key in Options.model_fields}
    elif method in METHODS:
        schema = METHODS[method].options
    else:
        return [Fault(path="method", message=f"'{method}' is none of {', '.join([AUTO, *METHODS])}")]
    known = {key: value for key, value in (options or {}).items() if key in schema.model_fields}
    unknown = f"is no option of {method}, which takes {', '.join(schema.model_fields)}"
    faults = [Fault(path=f"options.{key}", message=unknown) for key in options or {} if key not in known]
    try:
        schema.model_validate(known)
    except ValidationError as error:
        faults += InvalidInputError(faults_of(error)).under("options").faults
    return faults


def warm_started(
    case: Case, method: str, options: Mapping[str, object], result_json: str | bytes, source: str
) -> dict[str, object]:
    """The options, with an earlier result's prices to start from. `source` is the path of any fault."""
    takers = [each for each in METHODS.values() if each.takes_start_prices]
    try:
        if options.get(start_prices.OPTION) is not None:
            raise start_prices.WarmStartError(f"cannot be given with the option {start_prices.OPTION}")
        if method in METHODS and METHODS[method] not in takers:
            names = listed([each.name for each in takers], "or")
            raise start_prices.WarmStartError(f"{method} takes no prices to start from; {names} does")
        if method == AUTO and (why := _why_no_prices(case, takers)):
            raise start_prices.WarmStartError(f"no method can start this case from prices: {why}")
        return {**options, start_prices.OPTION: start_prices.carry_over(result_json, case)}
    except start_prices.WarmStartError as error:
        raise InvalidInputError([Fault(path=source, message=str(error))]) from None


def _why_no_prices(case: Case, takers: list[Method]) -> str | None:
    size = Size.of(case)
    if not size.on_off_decisions and case.scenario_set.uncertainty_kind != "demand_set":
        return "it has no committed unit"
    refused = [each.refusal(case, size) for each in takers]
    return refused[0] if all(refused) else None


def _advice(case: Case, size: Size, refused: str) -> str:
    others = {
        name: each.refusal(case, size)
        for name, each in METHODS.items()
        if name != refused and each.takes_policy != "always"
    }
    fitting = [name for name, refusal in others.items() if not refusal]
    if any(METHODS[name].plans for name in fitting):
        return f"use {listed(fitting, 'or')}"
    bound = f", though {listed(fitting, 'or')} can bound its cost" if fitting else ""
    return "; ".join([*filter(None, others.values()), f"so no method can plan this case{bound}"])
