"""Start costs: each start pays for a cold one, and gets back what a recent stop saves."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.commitment import Commitment, Cooling
from app.model.state import UnitState
from app.planning.formulation.assets.commitment.switching import Switching
from app.planning.formulation.builder import Builder
from app.planning.formulation.curves import category_costs, start_costs
from app.planning.formulation.linear import Linear, ranges


def pay_starts(model: Builder, rules: Commitment, initial: UnitState, switching: Switching) -> None:
    model.pay(switching.start, float(start_costs(rules, np.array([np.inf]))[0]), model.steps)
    begins = model.timeline.elapsed_hours[:-1]
    # Stop 0 is the one before the horizon, if the unit is off; stop s + 1 is that of step s.
    stops = switching.stop.sum_into(np.arange(1, len(begins) + 1), len(begins) + 1)
    stops += np.append(float(not initial.on), np.zeros(len(begins)))
    stopped = np.append(-initial.hours, begins)
    latest = switching.down.first  # the last stop that a start in each step can follow
    if len(rules.start_categories) > 1:
        _match(model, rules, switching.start, stops, stopped, latest)
    if rules.cooling and rules.cooling.cold_cost:
        _keep_warmth(model, rules.cooling, switching.start, stops, stopped, latest)


def _match(
    model: Builder, rules: Commitment, start: Linear, stops: Linear, stopped: Floats, latest: Ints
) -> None:
    """Pairs each start with at most one stop, and each stop with at most one start."""
    begins, coldest = stopped[1:], rules.start_categories[-1]
    first = np.searchsorted(stopped, begins - coldest.hours_off)
    stop, step = ranges(first, np.maximum(latest + 1 - first, 0))
    saving = coldest.cost - category_costs(rules, begins[step] - stopped[stop])
    useful = (saving > 0) & ((stop > 0) | (stops.constant[0, 0] > 0))
    stop, step, saving = stop[useful], step[useful], saving[useful]
    if not len(step):
        return
    grid = model.steps.take(step)
    pairs = model.variable(0, 1, grid)
    model.pay(pairs, -saving, grid)
    model.require_where(np.bincount(step, minlength=len(start)) > 0, pairs.sum_into(step, len(start)) - start)
    last_start = np.full(len(stops), -1)
    np.maximum.at(last_start, stop, step)
    model.require_where(last_start >= 0, pairs.sum_into(stop, len(stops)) - stops, known=last_start)


def _keep_warmth(
    model: Builder, cooling: Cooling, start: Linear, stops: Linear, stopped: Floats, latest: Ints
) -> None:
    """A stop leaves one unit of warmth, which decays until a start uses it.

    This is exact with two columns a step, as in the temperature model of Silbernagl, Huber and Brandenberg.
    Warmth counts only once the unit may start again, which tightens the relaxation.
    """

    def left_after(hours: Floats) -> Floats:
        share = np.exp(-hours / cooling.time_constant_hours)
        return np.where(share > 1e-9, share, 0.0)  # solvers drop smaller entries

    begins = stopped[1:]
    step = np.searchsorted(latest, np.arange(latest[-1] + 1))
    stop = np.arange(len(step))
    gained = (stops.take(stop) * left_after(begins[step] - stopped[stop])).sum_into(step, len(begins))
    warmth, used = model.variable(0, 1), model.variable(0, 1)
    kept = warmth.before(0.0) * left_after(np.diff(begins, prepend=0.0))
    model.require(warmth + used - kept - gained, 0, 0, None)
    model.require(used - left_after(begins - stopped[latest]) * start, -np.inf, 0, None)
    model.pay(used, -cooling.cold_cost, model.steps)
