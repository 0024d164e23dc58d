"""A case as a program for another solver."""

from collections.abc import Callable, Iterator
from itertools import islice

from app.model.case import Case
from app.model.recipe import Recipe
from app.model.result import PlanningError
from app.planning.methods.extensive.mps import extensive_mps
from app.planning.run import with_scenarios

_LINES_PER_PART = 200_000


def mps_parts(case: Case, stop: Callable[[], bool] = lambda: False) -> Iterator[str]:
    """The text of the extensive form, a few megabytes at a time. `registry.check_mps` admits the case."""
    if isinstance(case.scenario_set.uncertainty, Recipe):
        case, _ = with_scenarios(case, stop)
    lines = extensive_mps(case)
    while part := list(islice(lines, _LINES_PER_PART)):
        if stop():
            raise PlanningError("no_plan", "The export was stopped.")
        yield "\n".join(part) + "\n"
