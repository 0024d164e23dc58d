"""The fields of a pglib-uc file, and the rules on them that a case has no way to break."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from app.model.base import Count, Input, Name, NonNegative, Number
from app.model.checks.report import Report, Spot
from app.model.checks.rules import exceeds
from app.model.checks.salvage import read
from app.model.checks.schema import Shape
from app.model.checks.unreadable import UNREADABLE, named, rule
from app.model.checks.wording import counted, shown
from app.model.faults import InvalidInputError


class Point(Input):
    mw: NonNegative
    cost: Number


class Startup(Input):
    lag: NonNegative
    cost: NonNegative


class Thermal(Input):
    name: Name | None = None
    must_run: Literal[0, 1]
    power_output_minimum: NonNegative
    power_output_maximum: NonNegative
    ramp_up_limit: NonNegative
    ramp_down_limit: NonNegative
    ramp_startup_limit: NonNegative
    ramp_shutdown_limit: NonNegative
    time_up_minimum: NonNegative
    time_down_minimum: NonNegative
    unit_on_t0: Literal[0, 1]
    power_output_t0: NonNegative
    time_up_t0: NonNegative
    time_down_t0: NonNegative
    startup: list[Startup] = Field(min_length=1)
    piecewise_production: list[Point] = Field(min_length=1)


class Renewable(Input):
    name: Name | None = None
    power_output_minimum: list[NonNegative]
    power_output_maximum: list[NonNegative]


class PglibFile(Input):
    time_periods: Count
    demand: list[Number]
    reserves: list[NonNegative]
    thermal_generators: dict[Name, Thermal]
    renewable_generators: dict[Name, Renewable] = Field(default_factory=dict)


_FILE = Shape(PglibFile)


def parse_file(document: object) -> PglibFile:
    at = Spot(Report())
    file: PglibFile = read(at, _FILE, document)
    if file is not UNREADABLE:
        _check(at, file)
    if at.report.count:
        raise InvalidInputError(at.report.faults())
    return file


def _check(at: Spot, file: PglibFile) -> None:
    for key in ("demand", "reserves"):
        _check_length(at / key, getattr(file, key), file.time_periods)
    for name, unit in named(file.thermal_generators):
        spot = at / "thermal_generators" / name
        _check_name(spot, name, unit)
        for check in (_check_history, _check_first_lag, _check_lone_point):
            check(spot, unit)
    for name, renewable in named(file.renewable_generators):
        spot = at / "renewable_generators" / name
        _check_name(spot, name, renewable)
        for key in ("power_output_minimum", "power_output_maximum"):
            _check_length(spot / key, getattr(renewable, key), file.time_periods)


@rule
def _check_length(at: Spot, values: Sequence[float], periods: int) -> None:
    if len(values) != periods:
        at.fault(f"has {counted(len(values), 'entry', 'entries')}, but time_periods is {periods}")


@rule
def _check_name(at: Spot, key: str, generator: Thermal | Renewable) -> None:
    if generator.name not in (None, key):
        (at / "name").fault(f"is {shown(generator.name)}, but the generator is listed as {shown(key)}")


@rule
def _check_history(at: Spot, unit: Thermal) -> None:
    other = "time_down_t0" if unit.unit_on_t0 else "time_up_t0"
    if hours := getattr(unit, other):
        (at / other).fault(f"must be 0, since unit_on_t0 is {unit.unit_on_t0:d}, but is {shown(hours)}")


@rule
def _check_first_lag(at: Spot, unit: Thermal) -> None:
    """A start before the first lag pays the last category in pglib-uc, so its cost would fall with time."""
    first, last = unit.startup[0], unit.startup[-1]
    shortest = max(unit.time_down_minimum, 1 if unit.unit_on_t0 else min(1, unit.time_down_t0))
    if first.lag > shortest and first.cost != last.cost:
        (at / "startup" / 0 / "lag").fault(
            f"is {shown(first.lag)}, but the unit may start after {shown(shortest)} hours off, "
            "and no category prices that"
        )


@rule
def _check_lone_point(at: Spot, unit: Thermal) -> None:
    first, *others = unit.piecewise_production
    low, high = unit.power_output_minimum, unit.power_output_maximum
    if all(point == first for point in others) and (exceeds(first.mw, low) or exceeds(high, first.mw)):
        (at / "piecewise_production").fault(
            f"prices only {shown(first.mw)} MW, but output ranges from {shown(low)} to {shown(high)}"
        )
