"""Collects the columns, rows and costs that each kind of asset writes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.formulation.curves import DEFAULT_ACCURACY
from app.planning.formulation.linear import Linear, total
from app.planning.formulation.rules import Rule, Tagged
from app.planning.plan import PRICES, Key

Values = Floats | float


@dataclass(frozen=True)
class Grid:
    """The times at which something is decided or required: every slot, every step, or the end."""

    slot: Ints
    stage: Ints
    hours: Floats
    discount: Floats

    def __len__(self) -> int:
        return len(self.slot)

    def take(self, index: Ints) -> "Grid":
        return Grid(self.slot[index], self.stage[index], self.hours[index], self.discount[index])

    def spread(self, values: Values) -> Floats:
        """Values with a column per time, and one row or a row per outcome."""
        if isinstance(values, np.ndarray) and values.shape[-1] == len(self):
            return np.atleast_2d(values)
        return np.zeros((1, len(self))) + values


@dataclass(frozen=True)
class Bounded:
    """Some columns, or some rows."""

    index: Ints
    stage: Ints
    lower: Floats
    upper: Floats


class Kink(NamedTuple):
    """The binaries, by slot, that say whether a contract takes more than `output_mw`."""

    contract: str
    output_mw: float
    columns: Ints


class Builder:
    def __init__(
        self, case: Case, graph: ScenarioGraph, accuracy: float = DEFAULT_ACCURACY, costless: bool = False
    ) -> None:
        self.accuracy, self.is_muted = accuracy, costless
        self.system, self.state, self.graph = case.system, case.scenario_set.initial_state, graph
        self.future_costs, self.time_zone = (
            case.scenario_set.future_costs,
            case.scenario_set.horizon.time_zone,
        )
        time = self.timeline = graph.timeline
        step, stage, discount = time.step_of_slot, time.stage_of_step, time.discount
        self.step_of_slot = step
        self.slots = Grid(np.arange(time.slots), stage[step], time.slot_hours, discount[step])
        self.steps = Grid(time.first_slot[:-1], stage, time.step_hours, discount[:-1])
        self.end = Grid(time.first_slot[-2:-1], stage[-1:], time.step_hours[-1:], discount[-1:])

        self.columns: list[Bounded] = []
        self.rows: list[tuple[Bounded, Linear]] = []
        self.costs: list[tuple[Ints, Floats]] = []
        self.fixed_costs: list[tuple[Ints, Floats]] = []
        self.column_rules: list[Tagged] = []
        self.row_rules: list[Tagged] = []
        self.decisions: dict[Key, Linear] = {}
        self.prices: dict[Key, tuple[Ints, Floats]] = {}
        self.integers: list[Ints] = []
        self.kinks: list[Kink] = []
        self.cut_rows: list[Ints] = []
        self.tangents: dict[str, tuple[Floats, Floats]] = {}
        self.column_count = self.row_count = 0

        # What assets put into each zone and reserve (MW) and each place on a river (m3/s), by slot.
        self.supply: dict[str, list[Linear]] = defaultdict(list)
        self.reserve: dict[str, list[Linear]] = defaultdict(list)
        self.water: dict[str | None, list[Linear]] = defaultdict(list)

    @classmethod
    def ahead(cls, planned: Case) -> "Builder":
        """For the plan of a two-stage case: all in the first stage, and free of cost unless `paying`."""
        graph = ScenarioGraph.of(planned.scenario_set)
        timeline = replace(graph.timeline, first_step=np.array([0, graph.timeline.steps]))
        return cls(planned, replace(graph, timeline=timeline), costless=True)

    def follow(self, ahead: "Builder") -> None:
        """Carries on with the program that the other began."""
        self.columns, self.rows, self.integers = ahead.columns, ahead.rows, ahead.integers
        self.costs, self.fixed_costs = ahead.costs, ahead.fixed_costs
        self.column_rules, self.row_rules = ahead.column_rules, ahead.row_rules
        self.column_count, self.row_count = ahead.column_count, ahead.row_count

    @contextmanager
    def paying(self) -> Iterator[None]:
        was_muted, self.is_muted = self.is_muted, False
        yield
        self.is_muted = was_muted

    def values(self, quantity: float | str | None, grid: Grid | None = None) -> Floats:
        """A field of the case, by slot or on another grid. A limit that was left out is infinite."""
        values = self.graph.values(np.inf if quantity is None else quantity)
        return values if grid is None else values[:, grid.slot]

    def available(self, limit: float | str | None, availability: float | str) -> Floats:
        return self.values(None) if limit is None else self.values(limit) * self.values(availability)

    def zero(self) -> Linear:
        return Linear.of_values(np.zeros(len(self.slots)))

    def variable(
        self, lower: Values, upper: Values, grid: Grid | None = None, rule: Rule | None = None
    ) -> Linear:
        grid = grid or self.slots
        index = self.column_count + np.arange(len(grid))
        self.column_count += len(grid)
        self.columns.append(Bounded(index, grid.stage, grid.spread(lower), grid.spread(upper)))
        if rule:
            self.column_rules.append(Tagged(rule, index, grid.slot))
        return Linear.of_columns(index)

    def binary(self, may_be_one: Bools, grid: Grid | None = None) -> Linear:
        variable = self.variable(0, may_be_one.astype(float), grid)
        self.integers.append(variable.column)
        return variable

    def tranches(
        self, lower: Values, upper: Values, breaks: Sequence[float], grid: Grid | None = None
    ) -> list[Linear]:
        """Variables that add up to a value between the bounds, parted at the breaks.

        Nothing but their costs makes them fill in order, so they model convex functions only.
        """
        parts: list[Linear] = []
        for start, end in zip([-np.inf, *breaks], [*breaks, np.inf], strict=True):
            base = start if parts else 0.0
            low, high = np.clip(lower, start, end) - base, np.clip(upper, start, end) - base
            parts.append(self.variable(low, high, grid))
        return parts

    def require(
        self, expression: Linear, lower: Values, upper: Values, rule: Rule | None, grid: Grid | None = None
    ) -> Ints:
        """Keeps an expression between bounds. `rule` is None only where that can never stop a plan."""
        grid = grid or self.slots
        index = self.row_count + np.arange(len(grid))
        self.row_count += len(grid)
        bounds = Bounded(index, grid.stage, lower - expression.constant, upper - expression.constant)
        self.rows.append((bounds, expression))
        if rule:
            self.row_rules.append(Tagged(rule, index, grid.slot))
        return index

    def require_where(
        self, wanted: Bools, excess: Linear, rule: Rule | None = None, known: Ints | None = None
    ) -> None:
        """Keeps the wanted entries at or below zero.

        An entry that looks ahead names in `known` the last slot that it holds. Its row then stands in that
        slot's stage, so on a tree it applies to every branch.
        """
        if len(index := np.flatnonzero(wanted)):
            grid = self.slots.take(index if known is None else known[index])
            self.require(excess if wanted.all() else excess.take(index), -np.inf, 0, rule, grid)

    def pay(self, amount: Linear, price: Values, grid: Grid) -> None:
        if self.is_muted:
            return
        discounted = grid.spread(price) * grid.discount
        self.costs.append((amount.column, discounted[:, amount.position] * amount.coefficient))
        if amount.constant.any():
            self.fixed_costs.append((grid.stage, discounted * amount.constant))

    def pay_hourly(self, rate: Linear, price: Values) -> None:
        """Pays for a rate, such as MW, that is kept up through each slot."""
        self.pay(rate, price * self.slots.hours, self.slots)

    def over_steps(self, rates: Sequence[Linear]) -> Linear:
        """What some rates by slot add up to in each step: MWh from MW."""
        return (total(rates) * self.slots.hours).sum_into(self.step_of_slot, len(self.steps))

    def record(self, kind: str, name: str, **decisions: Linear) -> None:
        self.decisions.update({Key(kind, name, quantity): value for quantity, value in decisions.items()})

    def record_price(self, kind: str, name: str, rows: Ints, factor: Floats) -> None:
        """The price is `factor` times the rows' duals."""
        self.prices[Key(kind, name, PRICES[kind])] = rows, factor
