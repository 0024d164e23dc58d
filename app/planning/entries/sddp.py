"""`sddp` in the registry."""

from collections.abc import Iterator

from app.model.case import Case
from app.model.checks.report import Report, Spot, spelled
from app.model.checks.uses import find_uses
from app.model.checks.wording import listed, shown
from app.model.cycle import cycle_faults
from app.model.faults import Fault
from app.model.options.sddp import SddpOptions
from app.model.policy import Policy
from app.model.recipe import Autoregressive, Recipe
from app.planning import refusals
from app.planning.entries import Method
from app.planning.policies.fit import misfits


def _recipe_reasons(case: Case) -> Iterator[str]:
    if not isinstance(recipe := case.scenario_set.uncertainty, Recipe):
        return
    if shapes := [
        field for field in ("tree", "reduction", "memory_loss_after_steps") if getattr(recipe, field)
    ]:
        yield f"does not take a recipe with {listed(shapes, 'or')}"
    if kinds := dict.fromkeys(each.kind for each in recipe.sources if not isinstance(each, Autoregressive)):
        yield f"takes only autoregressive sources, not {listed(list(map(shown, kinds)), 'or')}"
    models = [each for each in recipe.sources if isinstance(each, Autoregressive)]
    drawn, lagged = (
        {name for each in models for name in each.names},
        {name for each in models for name in _lagged(each)},
    )
    uses = find_uses(Spot(Report()) / "system", case.system)
    for use in [
        use for use in uses if use.series in lagged and use.at.path[-1] not in ("inflow_m3s", "inflow_mw")
    ][:1]:
        yield f"takes a series with lags only as an inflow, but {spelled(use.at.path)} is {shown(use.series)}"
    for name, reservoir in case.system.energy_reservoirs.items():
        if (
            reservoir.inflow_mw in lagged
            and reservoir.run_of_river
            and reservoir.run_of_river.storable_share in drawn
        ):
            yield f"does not take an uncertain storable_share of an inflow with lags ({shown(name)})"


def _lagged(source: Autoregressive) -> list[str]:
    if source.parameters is None:
        return source.names if source.most_lags else []
    rows = [row for season in source.parameters.seasons for row in season.lags]
    return [name for column, name in enumerate(source.names) if any(row[column] for row in rows)]


def _faults(case: Case, options: SddpOptions, policy: Policy | None) -> Iterator[Fault]:
    if options.cycle_stages:
        for message in cycle_faults(case, options.cycle_stages):
            yield Fault(path="options.cycle_stages", message=message)
        if options.retrain_iterations:
            yield Fault(path="options.retrain_iterations", message="cannot be given with cycle_stages")
    if policy is None:
        return
    if policy.rule.kind != "cuts":
        yield Fault(path="policy", message=f"was learned by {policy.method}; sddp goes on only from its own")
    elif policy.cycle_stages != options.cycle_stages:
        theirs = f"must be {policy.cycle_stages}" if policy.cycle_stages else "must be left out"
        yield Fault(path="options.cycle_stages", message=f"{theirs}, as it was for the policy")
    else:
        yield from misfits(policy, case)


METHOD = Method(
    "sddp",
    "Learns water values stage by stage, then simulates them. For long horizons with many outcomes.",
    SddpOptions,
    "app.planning.methods.sddp.method",
    uncertainty=("none", "independent", "markov", "recipe"),
    refuses=refusals.CONTINUOUS_ONLY,
    refuses_to_learn=(_recipe_reasons,),
    faults=_faults,
    takes_policy="optionally",
    controller="app.planning.methods.sddp.controller",
)
