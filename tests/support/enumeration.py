"""The optimum of a tiny one-zone case, by trying every commitment. It shares no code with the formulation."""

import math
from collections import Counter
from itertools import pairwise, product
from zoneinfo import ZoneInfo

import numpy as np
from scipy.optimize import linprog

from app.model.graph import ScenarioGraph
from app.model.two_stage import is_two_stage, planned_case
from app.planning.uncertainty.paths import all_paths


class Run:
    """One path through the case, or the dispatch of a two-stage plan."""

    def __init__(self, graph, path, weight, paid=True, holds_reserve=True):
        self.graph, self.path, self.weight = graph, path, weight
        self.paid, self.holds_reserve = paid, holds_reserve
        self.stage = graph.timeline.stage_of_step

    def value(self, quantity, step):
        values = self.graph.values(math.inf if quantity is None else quantity)
        return values[self.path[self.stage[step]] if len(values) > 1 else 0, step]

    def known(self, step):
        """Runs share a decision when this is the same."""
        return self.paid, step, tuple(self.path[: self.stage[step] + 1])


class Enumeration:
    def __init__(self, case):
        self.system, self.states = case.system, case.scenario_set.initial_state.thermal_units
        graph, self.two_stage = ScenarioGraph.of(case.scenario_set), is_two_stage(case)
        self.hours, self.discount = graph.timeline.step_hours, graph.timeline.discount
        clock = ZoneInfo(case.scenario_set.horizon.time_zone)
        self.days = [start.astimezone(clock).date() for start in graph.timeline.step_starts()]
        paths = zip(*all_paths(graph), strict=True)
        self.runs = [Run(graph, path, weight, holds_reserve=not self.two_stage) for path, weight in paths]
        if self.two_stage:
            planned = ScenarioGraph.of(planned_case(case, graph).scenario_set)
            self.runs.append(Run(planned, [0] * len(self.hours), 1.0, paid=False))
        self.choices = [self.schedules(name) for name in self.system.thermal_units]

    @property
    def count(self):
        return math.prod(map(len, self.choices))

    def commitments(self):
        """Each as an array by unit, run and step: 0 for off, and otherwise 1 or the level, counted from 1."""
        return (np.array(each) for each in product(*self.choices))

    def schedules(self, name):
        steps, rules = range(len(self.hours)), self.system.thermal_units[name].commitment
        every = list(product(range(1 + max(1, len(rules.levels))), repeat=len(steps)))
        partial = [[]]
        for number, run in enumerate(self.runs):
            own = [
                on
                for on in every
                if self.start_costs(name, run, np.sign(on)) is not None and self.holds_levels(name, on)
            ]

            def agree(on, earlier, run=run, number=number):
                if self.two_stage and not rules.late_start:
                    return all(np.all(np.sign(on) == np.sign(other)) for other in earlier)
                if not run.paid:
                    return all(np.all(np.sign(other) >= np.sign(on)) for other in earlier)
                pairs = product(zip(self.runs[:number], earlier, strict=True), steps)
                return all(on[t] == other[t] for (peer, other), t in pairs if peer.known(t) == run.known(t))

            partial = [[*earlier, on] for earlier in partial for on in own if agree(on, earlier)]
            if len(partial) > 500:
                return range(10**9)
        return partial

    def holds_levels(self, name, schedule):
        levels, state = self.system.thermal_units[name].commitment.levels, self.states[name]
        if not levels:
            return True
        was = 1 + [level.output_mw for level in levels].index(state.output_mw) if state.on else 0
        since = state.hours if state.hours_at_level is None else state.hours_at_level
        for now, hours in zip(schedule, self.hours, strict=True):
            if was and now != was and since < levels[was - 1].min_hours - 1e-9:
                return False
            was, since = now, hours + since * (now == was)
        return True

    def start_costs(self, name, run, on):
        """None if the unit may not follow this schedule."""
        rules, state = self.system.thermal_units[name].commitment, self.states[name]
        was_on, since, cost = state.on, state.hours, 0.0
        starts = Counter({self.days[0]: state.starts_today})
        for step, is_on in enumerate(on):
            if run.value(rules.must_off if is_on else rules.must_run, step):
                return None
            if is_on != was_on:
                if since < (rules.min_up_hours if was_on else rules.min_down_hours) - 1e-9:
                    return None
                starts[self.days[step]] += is_on
                if is_on and starts[self.days[step]] > run.value(rules.max_starts_per_day, step):
                    return None
                cost += self.discount[step] * start_cost(rules, since) if is_on else 0.0
                since = 0.0
            was_on, since = is_on, since + self.hours[step]
        return cost

    def cost(self, commitment):
        """Of its best dispatch; infinite if it has none."""
        lp = _Program()
        for number, run in enumerate(self.runs):
            for (name, unit), at in zip(
                self.system.thermal_units.items(), commitment[:, number], strict=True
            ):
                on, levels = np.sign(at), unit.commitment.levels
                lp.constant += run.paid * run.weight * self.start_costs(name, run, on)
                for step in range(len(on)):
                    self.add_limits(lp, run, name, on, step)
                    if on[step] and levels:
                        lp.exactly({(name, "output", run.known(step)): 1}, levels[at[step] - 1].output_mw)
                        lp.exactly({(name, "reserve", run.known(step)): 1}, 0)
                    if on[step] and run.paid:
                        self.add_costs(lp, run, name, step)
            for step in range(len(self.hours)):
                self.add_balances(lp, run, step)
        return lp.optimum()

    def add_limits(self, lp, run, name, on, step):
        unit, state, value = self.system.thermal_units[name], self.states[name], run.value
        rules, low = unit.commitment, value(unit.min_mw, step) * on[step]
        output, reserve = (name, "output", run.known(step)), (name, "reserve", run.known(step))
        lp.at_most({output: -1}, -low)
        lp.at_most(
            {output: 1, reserve: 1}, value(unit.max_mw, step) * value(unit.availability, step) * on[step]
        )
        was_on = on[step - 1] if step else state.on
        if step:
            last, last_reserve = (name, "output", run.known(step - 1)), (name, "reserve", run.known(step - 1))
            last_low = value(unit.min_mw, step - 1) * was_on
        else:
            last, last_reserve = (name, "initial"), (name, "nothing")
            last_low = min(state.output_mw, value(unit.min_mw, 0))
            lp.exactly({last: 1}, state.output_mw)
        rise, fall = value(rules.ramp_up_mw_per_hour, step), value(rules.ramp_down_mw_per_hour, step)
        lp.at_most({output: 1, reserve: 1, last: -1}, rise * self.hours[step] + low - last_low)
        lp.at_most({last: 1, output: -1}, fall * self.hours[step] + last_low - low)
        if on[step] and not was_on:
            lp.at_most({output: 1, reserve: 1}, value(rules.startup_mw, step))
        if was_on and not on[step]:
            lp.at_most({last: 1, last_reserve: 1}, value(rules.shutdown_mw, step))

    def add_costs(self, lp, run, name, step):
        unit, weight = self.system.thermal_units[name], run.weight * self.hours[step] * self.discount[step]
        output, curve = (name, "output", run.known(step)), (name, "curve", run.known(step))
        price = run.value(unit.cost_per_mwh, step)
        if fuel := self.system.fuels.get(unit.fuel):
            carbon = fuel.co2_tonnes_per_gj * run.value(self.system.co2_price_per_tonne, step)
            price += unit.heat_rate_gj_per_mwh * (run.value(fuel.price_per_gj, step) + carbon)
        lp.pay(output, weight * price)
        lp.pay(curve, weight)
        lp.constant += weight * run.value(unit.commitment.no_load_cost_per_hour, step)
        for left, right in pairwise(unit.cost_curve or ()):
            slope = (right.cost_per_hour - left.cost_per_hour) / (right.output_mw - left.output_mw)
            lp.at_most({output: slope, curve: -1}, slope * left.output_mw - left.cost_per_hour)

    def add_balances(self, lp, run, step):
        (zone,), known = self.system.zones.values(), run.known(step)
        weight, demand = run.weight * self.hours[step] * self.discount[step], run.value(zone.demand_mw, step)
        supply = {(name, "output", known): 1 for name in self.system.thermal_units}
        if not run.paid or zone.surplus_cost_per_mwh is not None:
            supply["surplus", known] = -1
            lp.pay(("surplus", known), weight * zone.surplus_cost_per_mwh if run.paid else 0)
        if run.paid and zone.shortage_tiers:
            supply["shortage", known] = 1
            lp.pay(("shortage", known), weight * zone.shortage_tiers[0].cost_per_mwh)
        lp.exactly(supply, demand)
        for reserve in self.system.reserves.values() if run.holds_reserve else ():
            held = {(name, "reserve", known): -1 for name in self.system.thermal_units}
            if reserve.shortfall_cost_per_mwh is not None:
                held["shortfall", known] = -1
                lp.pay(("shortfall", known), weight * run.value(reserve.shortfall_cost_per_mwh, step))
            lp.at_most(held, -run.value(reserve.required_mw, step))


def start_cost(rules, hours_off):
    reached = [each for each in rules.start_categories if each.hours_off <= hours_off + 1e-9]
    cost = rules.start_cost + sum(each.cost for each in reached[-1:] or rules.start_categories[:1])
    if rules.cooling:
        cost += rules.cooling.cold_cost * (1 - math.exp(-hours_off / rules.cooling.time_constant_hours))
    return cost


class _Program:
    """Over variables that are named by any key and are never negative."""

    def __init__(self):
        self.columns, self.rows, self.costs, self.constant = {}, [], [], 0.0

    def column(self, key):
        return self.columns.setdefault(key, len(self.columns))

    def pay(self, key, price):
        self.costs.append((self.column(key), price))

    def at_most(self, terms, limit):
        if limit < math.inf:
            self.rows.append(({self.column(key): factor for key, factor in terms.items()}, limit))

    def exactly(self, terms, value):
        self.at_most(terms, value)
        self.at_most({key: -factor for key, factor in terms.items()}, -value)

    def optimum(self):
        cost, matrix = np.zeros(len(self.columns)), np.zeros((len(self.rows), len(self.columns)))
        for column, price in self.costs:
            cost[column] += price
        for row, (terms, _) in zip(matrix, self.rows, strict=True):
            row[list(terms)] = list(terms.values())
        result = linprog(cost, matrix, [limit for _, limit in self.rows])
        return result.fun + self.constant if result.success else math.inf
