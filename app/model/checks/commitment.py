"""Checks the fields of committed units."""

from collections.abc import Collection

from app.model.checks.horizon import Layout
from app.model.checks.report import Spot
from app.model.checks.rules import in_order
from app.model.checks.unreadable import UNREADABLE, named
from app.model.checks.wording import shown
from app.model.commitment import Commitment
from app.model.power import ThermalUnit
from app.model.system import System

_CERTAIN = (
    "ramp_up_mw_per_hour",
    "ramp_down_mw_per_hour",
    "startup_mw",
    "shutdown_mw",
    "must_run",
    "must_off",
)


def committed(system: System) -> list[tuple[str, ThermalUnit, Commitment]]:
    """The units whose commitment could be read."""
    return [
        (name, unit, unit.commitment)
        for name, unit in named(system.thermal_units)
        if unit.commitment is not None and unit.commitment is not UNREADABLE
    ]


def check_commitment(at: Spot, system: System, layout: Layout | None, uncertain: Collection[str]) -> None:
    units = committed(system)
    if units and layout:
        _check_no_blocks(at / "thermal_units" / units[0][0] / "commitment", layout, len(units))
    for name, unit, commitment in units:
        spot = at / "thermal_units" / name
        _check_certain(spot / "min_mw", unit.min_mw, uncertain)
        for key in _CERTAIN:
            _check_certain(spot / "commitment" / key, getattr(commitment, key), uncertain)
        in_order(spot / "commitment" / "levels", commitment.levels, "output_mw", "be above")
        categories = spot / "commitment" / "start_categories"
        in_order(categories, commitment.start_categories, "hours_off", "be above")
        in_order(
            categories, commitment.start_categories, "cost", "be at least", "; a colder start is no cheaper"
        )


def _check_no_blocks(at: Spot, layout: Layout, units: int) -> None:
    step = next((step for step, blocks in enumerate(layout.blocks) if blocks > 1), None)
    if step is not None:
        others = f" (the first of {units:,} committed units)" if units > 1 else ""
        at.fault(f"needs steps without load blocks, but step {step} has {layout.blocks[step]}{others}")


def _check_certain(at: Spot, quantity: object, uncertain: Collection[str]) -> None:
    if isinstance(quantity, str) and quantity in uncertain:
        at.fault(
            f"may not be uncertain in a committed unit, but the series {shown(quantity)} is; "
            "max_mw and availability may be"
        )
