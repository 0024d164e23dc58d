"""Checks the rules between two fields on what a recipe has drawn, which no check before could see."""

from app.model.checks.hydro import check_hydro
from app.model.checks.power import check_power
from app.model.checks.report import Report, Spot
from app.model.checks.reserves import check_reserves
from app.model.checks.river import check_river
from app.model.checks.stores import check_stores
from app.model.checks.values import Values
from app.model.faults import Fault, InvalidInputError
from app.model.graph import ScenarioGraph
from app.model.system import System


def check_draws(system: System, graph: ScenarioGraph) -> None:
    """Raises `InvalidInputError`. The case has passed its checks, so any fault is due to a draw."""
    at, values = Spot(Report(), ("system",)), Values(graph)
    for check in (check_power, check_river, check_hydro, check_stores):
        check(at, system, values)
    check_reserves(at, system, values, False)
    if at.report.count:
        advice = "The recipe drew this: limit its source, as with a floor or a ceiling, or change the field"
        raise InvalidInputError(
            [Fault(path=each.path, message=f"{each.message}. {advice}") for each in at.report.faults()]
        )
