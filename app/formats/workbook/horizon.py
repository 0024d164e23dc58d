"""The horizon of a case in sheets, which its series need before they can be read."""

from contextlib import suppress
from zoneinfo import ZoneInfo

from pydantic import ValidationError

from app.formats.sheets import text_of
from app.formats.workbook.clock import offsets_at, read_times
from app.formats.workbook.entries import Entry
from app.formats.workbook.findings import UNREAD, Findings
from app.formats.workbook.names import Spellings
from app.formats.workbook.points import Calendar
from app.formats.workbook.sheet import Slot
from app.model.checks.horizon import check_horizon, known_time_zones
from app.model.checks.report import Report, Spot
from app.model.checks.wording import shown
from app.model.scenario_set import Horizon
from app.model.series_import import SeriesOptions

_HORIZON = ("scenario_set", "horizon")
_START, _TIME_ZONE = (*_HORIZON, "start"), (*_HORIZON, "time_zone")


def settle_horizon(root: Entry, options: SeriesOptions, found: Findings) -> Calendar | None:
    """Gives the start its offset. None if the horizon has faults, which the checks will report."""
    written = root.get(_TIME_ZONE)
    name = Spellings(["UTC", *known_time_zones()]).find(written or "UTC") if written is not UNREAD else None
    if written and name:
        root.put(_TIME_ZONE, name)
    if (cell := root.get(_START)) not in (None, UNREAD):
        try:
            start = read_times([cell], options.date_order)[0]
            if start.tzinfo is None:
                start = start.replace(tzinfo=ZoneInfo(name or "UTC"))
                if len(offsets_at(start, ZoneInfo(name or "UTC"))) > 1:
                    raise ValueError(
                        f"the clocks change at {shown(text_of(cell))}; add its offset, as in +01:00"
                    )
                if not written:
                    found.note(root.sheet.grid, "there is no time_zone, so times are in UTC.")
            root.put(_START, start.isoformat())
        except ValueError as error:
            column = next(column for column in root.table.columns if column.path == _START)
            root.put(_START, found.fault(root.place(Slot(column)), str(error)))
    with suppress(ValidationError):
        horizon, at = Horizon.model_validate(root.get(_HORIZON)), Spot(Report())
        check_horizon(at, horizon.model_copy(update={"steps_per_stage": None}))
        return None if at.report.count else Calendar(horizon)
    return None
