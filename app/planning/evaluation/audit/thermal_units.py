"""Thermal units: limits, and the reserve they claim."""

import numpy as np

from app.planning.evaluation.audit.commitment import check_commitment
from app.planning.evaluation.audit.fleet import Fleet
from app.planning.evaluation.audit.running_costs import pay_for_running


def check(fleet: Fleet) -> None:
    replay, units, output, reserve = fleet.replay, fleet.units, fleet.output, fleet.reserve
    availability = fleet.by_slot(unit.availability for unit in units)
    minimum = fleet.by_slot(unit.min_mw for unit in units)
    maximum = fleet.by_slot(unit.max_mw for unit in units) * availability
    if units[0].commitment is None:
        minimum = minimum * availability
    else:
        check_commitment(fleet, minimum)
    fleet.require("min_mw", minimum * fleet.on - output)
    fleet.require("max_mw", (output + reserve - maximum) * fleet.on, output + reserve)
    if fleet.counts_towards is not None:
        fleet.require("reserve_mw >= 0", np.negative(reserve))
        replay.reserves[fleet.counts_towards].add(np.sum(reserve, axis=0))
    replay.power[units[0].zone].add(output.sum(axis=0), largest=np.abs(output).max(axis=0))
    pay_for_running(fleet)
