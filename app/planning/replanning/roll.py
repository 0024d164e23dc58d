"""The case of one run."""

from collections.abc import Mapping
from datetime import datetime

from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError, collected
from app.model.replan import Rolling, StateUse
from app.planning.replanning.forecasts import Issued
from app.planning.replanning.horizon import rolled_horizon
from app.planning.replanning.series import rolled_series
from app.planning.replanning.state import Carrier, Past


def roll(
    case: Case, rolling: Rolling, start: datetime, forecasts: Mapping[str, Issued], past: Past, now: datetime
) -> tuple[Case, list[StateUse]]:
    """Raises `InvalidInputError`, with paths under `forecasts`, `state`, or `case` for the rolled case."""
    faults: list[Fault] = []
    horizon, scenario_set = rolled_horizon(case.scenario_set, rolling, start), {}
    with collected(faults):
        scenario_set = rolled_series(case.scenario_set, rolling, horizon, forecasts, now)
    with collected(faults):
        carrier = Carrier(case, rolling, past, start, scenario_set.get("series", {}))
        scenario_set["initial_state"], uses = carrier.state(now)
    if faults:
        raise InvalidInputError(faults)
    try:
        return parse_case(case.document() | {"scenario_set": scenario_set}), uses
    except InvalidInputError as error:
        raise error.under("case") from None
