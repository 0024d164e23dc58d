"""The option `start_prices`: checked against a case, or made from an earlier result."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from app.model.arrays import Floats
from app.model.base import Number, Positive
from app.model.case import Case
from app.model.checks.horizon import EARLIEST, LATEST
from app.model.checks.report import Report, Spot
from app.model.checks.rules import refers
from app.model.checks.wording import counted
from app.model.faults import Fault, faults_of
from app.model.options.lagrangian import StartPrices
from app.model.timeline import Timeline

OPTION = "start_prices"
KINDS = {"zones": "zone", "reserves": "reserve"}
# An overlap shorter than this comes of rounding the starts of steps.
LEAST_OVERLAP_SECONDS = 0.01


class WarmStartError(ValueError):
    """Says why a run cannot start from an earlier result's prices."""


class _Step(BaseModel):
    start: AwareDatetime = Field(ge=EARLIEST, le=LATEST)
    hours: Positive


class _Prices(BaseModel):
    zones: dict[str, list[Number]]
    reserves: dict[str, list[Number]]


class _Earlier(BaseModel):
    """All that is needed of a result, so that one from another version serves too."""

    steps: list[_Step] = Field(min_length=1)
    dual_prices: _Prices | None = None


def faults_against(case: Case, option: object) -> list[Fault]:
    try:
        prices = StartPrices.model_validate(option)
    except ValidationError:  # absent, or reported with the other options
        return []
    at = Spot(Report(), ("options", OPTION))
    steps = sum(run.count for run in case.scenario_set.horizon.steps)
    for kind, noun in KINDS.items():
        for name, values in getattr(prices, kind).items():
            refers(at / kind / name, noun, name, getattr(case.system, kind))
            if len(values) != steps:
                entries = counted(len(values), "entry", "entries")
                (at / kind / name).fault(f"has {entries}, but the horizon has {counted(steps, 'step')}")
    return at.report.faults()


def carry_over(result_json: str | bytes, case: Case) -> dict[str, dict[str, list[float | None]]]:
    """A result's `dual_prices`, matched to a case by name and by time."""
    steps, prices = _read(result_json)
    shared = [
        (kind, name) for kind in KINDS for name in getattr(prices, kind) if name in getattr(case.system, kind)
    ]
    if not shared:
        raise WarmStartError("the result has prices for none of this case's zones and reserves")
    table = np.array([getattr(prices, kind)[name] for kind, name in shared])
    known = _Known(steps, table, ZoneInfo(case.scenario_set.horizon.time_zone))
    timeline = Timeline.of(case.scenario_set.horizon)
    columns = [known.during(*step) for step in zip(timeline.step_starts(), timeline.step_hours, strict=True)]
    return {
        kind: {
            name: [None if column is None else float(column[row]) for column in columns]
            for row, (its_kind, name) in enumerate(shared)
            if its_kind == kind
        }
        for kind in KINDS
    }


def _read(result_json: str | bytes) -> tuple[list[_Step], _Prices]:
    try:
        earlier = _Earlier.model_validate_json(result_json)
    except ValidationError as error:
        raise WarmStartError(f"it is not a result ({faults_of(error)[0]})") from None
    steps, prices = earlier.steps, earlier.dual_prices
    if prices is None:
        raise WarmStartError("the result has no dual_prices; those of the method lagrangian do")
    if any(len(values) != len(steps) for kind in KINDS for values in getattr(prices, kind).values()):
        raise WarmStartError("the result's dual_prices do not have one value for each of its steps")
    edges = _edges(steps)
    if (np.diff(edges) <= 0).any() or edges[-1] > LATEST.timestamp():
        raise WarmStartError("the result's steps do not form a horizon")
    return steps, prices


def _edges(steps: list[_Step]) -> Floats:
    starts = [step.start.timestamp() for step in steps]
    return np.array([*starts, starts[-1] + 3600 * steps[-1].hours])


class _Known:
    """The earlier prices, with a row for each zone or reserve and a column for each step."""

    def __init__(self, steps: list[_Step], table: Floats, clock: ZoneInfo) -> None:
        self._edges, self._table, self._clock = _edges(steps), table, clock
        self._last_day = datetime.fromtimestamp(self._edges[-1], clock).date()

    def during(self, start: datetime, hours: float) -> Floats | None:
        """The mean over what is known of a step, or else of the same time of day on the latest day known."""
        for begin in self._stand_ins(start):
            end = begin + 3600 * hours
            first, last = np.searchsorted(self._edges, (begin, end))
            first = max(first - 1, 0)
            seconds = np.diff(self._edges[first : last + 1].clip(begin, end))
            if seconds.sum() > LEAST_OVERLAP_SECONDS:
                mean: Floats = self._table[:, first : first + len(seconds)] @ (seconds / seconds.sum())
                return mean
        return None

    def _stand_ins(self, start: datetime) -> Iterator[float]:
        yield start.timestamp()
        time = start.astimezone(self._clock).timetz()
        for back in range(min(3, self._last_day.toordinal())):  # a third day is for an hour that clocks skip
            yield datetime.combine(self._last_day - timedelta(days=back), time).timestamp()
