"""Thermal units: limits, and the cost of running, fuel and CO2."""

from itertools import pairwise

from app.model.arrays import Floats
from app.model.power import CostPoint, ThermalUnit
from app.planning.evaluation.audit.generators import check_output
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.tiers import fill


def check(replay: Replay, asset: Asset, unit: ThermalUnit) -> None:
    check_output(replay, asset, unit, "thermal")
    if unit.cost_curve is not None:
        _pay_curve(replay, unit.cost_curve, asset["output_mw"])
    if unit.fuel is not None and unit.heat_rate_gj_per_mwh is not None:
        system = replay.case.system
        fuel, gj_per_hour = system.fuels[unit.fuel], unit.heat_rate_gj_per_mwh * asset["output_mw"]
        replay.pay_per_mwh("fuel", fuel.price_per_gj, gj_per_hour)
        if fuel.co2_tonnes_per_gj:
            replay.pay_per_mwh("co2", system.co2_price_per_tonne, fuel.co2_tonnes_per_gj * gj_per_hour)


def _pay_curve(replay: Replay, curve: list[CostPoint], output: Floats) -> None:
    replay.pay_per_mwh("thermal", curve[0].cost_per_hour, 1.0)
    widths = [right.output_mw - left.output_mw for left, right in pairwise(curve)]
    rises = [right.cost_per_hour - left.cost_per_hour for left, right in pairwise(curve)]
    for rise, width, part in zip(rises, widths, fill(output - curve[0].output_mw, widths), strict=True):
        replay.pay_per_mwh("thermal", rise / width, part)
