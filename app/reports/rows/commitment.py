"""The on/off decisions of a result, in a few lines however many units there are."""

from itertools import pairwise

from app.model.checks.wording import counted
from app.model.result import Result
from app.model.state import State

MOST_NAMES = 8


def commitment_rows(result: Result, start: State) -> list[list[str]]:
    """Empty unless the schedule says which units are on."""
    runs = {
        name: [start.thermal_units[name].on, *map(bool, quantities["on"])]
        for name, quantities in result.schedule.get("thermal_units", {}).items()
        if quantities.get("on") and name in start.thermal_units
    }
    if not runs:
        return []
    _, *units_on = map(sum, zip(*runs.values(), strict=False))
    rows = [
        ["on", f"{units_on[0]:,} of {counted(len(runs), 'unit')}"],
        ["start", _names([name for name, run in runs.items() if run[1] > run[0]])],
        ["stop", _names([name for name, run in runs.items() if run[1] < run[0]])],
    ]
    if later := units_on[1:]:
        changes = [now - before for run in runs.values() for before, now in pairwise(run[1:])]
        switches = f"{counted(changes.count(1), 'start')} and {counted(changes.count(-1), 'stop')}"
        span = f"{min(later):,} to {max(later):,}" if min(later) < max(later) else f"{later[0]:,}"
        rows.append(["then", f"{switches} in the next {counted(len(later), 'step')}, with {span} on"])
    return rows


def _names(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMES:,} more" if len(names) > MOST_NAMES else ""
    return ", ".join(names[:MOST_NAMES]) + more if names else "none"
