"""Whether a batch is fit to be replayed: all there, of the right shape, finite, and on possible paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.power import ThermalUnit
from app.model.stores import EnergyReservoir
from app.model.system import System
from app.planning.evaluation.audit.tolerance import STATUS, TOLERANCE, unit_of
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.columns import Columns, Layout
from app.planning.evaluation.scenarios import Routes
from app.planning.plan import DECISIONS, PRICES, Key, Plan

# Far above any true value, yet low enough that no sum or square of the audit overflows.
LARGEST_VALUE = 1e60


def asset_path(kind: str, name: str) -> str:
    return f"system.{kind}.{name}"


def decision_columns(system: System, layout: Layout) -> Iterator[tuple[Key, Columns]]:
    for kind, quantities in DECISIONS.items():
        for name, asset in getattr(system, kind).items():
            for quantity in (*quantities, *_optional(system, asset)):
                yield Key(kind, name, quantity), layout.of(unit_of(quantity))


def _optional(system: System, asset: object) -> Iterator[str]:
    if isinstance(asset, ThermalUnit):
        if asset.commitment is not None:
            yield "on"
        if system.reserve_of(asset.zone) is not None:
            yield "reserve_mw"
    elif isinstance(asset, EnergyReservoir) and asset.run_of_river is not None:
        yield "run_of_river_mw"


def price_columns(system: System, layout: Layout) -> Iterator[tuple[Key, Columns]]:
    for kind, quantity in PRICES.items():
        for name in getattr(system, kind):
            yield Key(kind, name, quantity), layout.slots if kind in ("zones", "reserves") else layout.steps


@dataclass
class Inspection:
    """Of one batch. Only a sound batch is replayed, so that a fault is not buried under its effects."""

    system: System
    layout: Layout
    routes: Routes
    verdict: Verdict
    batch: str
    """Names it in messages."""
    sound: bool = True

    def admit(self, plan: Plan) -> Plan | None:
        """The plan with exactly the arrays that the system calls for, or None if it is not sound."""
        paths = self._paths(plan.paths)
        if paths is None:
            return None
        rows = len(paths)
        weights = self._finite("plan", "weights", plan.weights, rows)
        if (weights < 0).any():
            self._reject(Rule("plan", "weights >= 0", "paths"), weights < 0)
        cost = self._finite("plan", "cost", plan.cost, rows)
        decisions = {
            key: self._decision(key, plan.decisions.get(key), rows, at)
            for key, at in decision_columns(self.system, self.layout)
        }
        for kind, name, quantity in sorted(plan.decisions.keys() - decisions.keys()):
            self._reject_array(asset_path(kind, name), f"no {quantity}")
        prices = {
            key: self._prices(key, plan.prices.get(key), (rows, len(at)))
            for key, at in price_columns(self.system, self.layout)
        }
        return Plan(paths, weights, cost, decisions, prices) if self.sound else None

    def _paths(self, given: object) -> Ints | None:
        paths, stages = _array(given, "iu"), self.layout.timeline.stages
        if paths is None or paths.ndim != 2 or paths.shape[1] != stages or not len(paths):
            self._reject_array("plan", f"paths of {stages} outcomes")
            return None
        paths = paths.astype(np.int64)
        impossible = self.routes.chances(paths) == 0
        if impossible.any():
            row, stage = np.argwhere(impossible)[0]
            step = int(self.layout.timeline.first_step[stage])
            count = impossible.any(axis=1).sum()
            self.verdict.reject(Rule("plan", "possible path", "paths"), count, self._row(row), step)
            self.sound = False
        return paths

    def _shaped(self, asset: str, name: str, given: object, shape: tuple[int, ...]) -> Floats:
        values = _array(given, "biuf")
        if values is not None and values.shape == shape:
            return values.astype(float, copy=False)
        self._reject_array(asset, f"{name} given" if given is None else f"{name} of shape {shape}")
        return np.broadcast_to(0.0, shape)

    def _finite(self, asset: str, name: str, given: object, rows: int, at: Columns | None = None) -> Floats:
        values = self._shaped(asset, name, given, (rows,) if at is None else (rows, len(at)))
        if not -LARGEST_VALUE <= values.min() <= values.max() <= LARGEST_VALUE:  # NaN fails too
            self._reject(Rule(asset, f"finite {name}", "values"), ~(np.abs(values) <= LARGEST_VALUE), at)
        return values

    def _decision(self, key: Key, given: object, rows: int, at: Columns) -> Floats:
        asset = asset_path(key.kind, key.name)
        values = self._finite(asset, key.quantity, given, rows, at)
        if key.quantity != "on":
            return values
        status = (values > 0.5).astype(float)
        miss = np.abs(values - status)
        if TOLERANCE < miss.max() <= LARGEST_VALUE:
            row, step = divmod(int(miss.argmax()), len(at))
            self.verdict.reject(Rule(asset, "on is 0 or 1", STATUS), miss.max(), self._row(row), step)
            self.sound = False
        return status

    def _prices(self, key: Key, given: object, shape: tuple[int, int]) -> Floats:
        """A method need not know a price, and a price cannot make a plan wrong."""
        if given is None:
            return np.broadcast_to(np.nan, shape)
        values = self._shaped(asset_path(key.kind, key.name), key.quantity, given, shape)
        return np.where(np.abs(values) <= LARGEST_VALUE, values, np.nan)

    def _reject(self, rule: Rule, bad: Bools, at: Columns | None = None) -> None:
        first = np.argwhere(bad)[0]
        step, block = (None, None) if at is None else at.locate(first[1])
        self.verdict.reject(rule, int(bad.sum()), self._row(first[0]), step, block)
        self.sound = False

    def _reject_array(self, asset: str, rule: str) -> None:
        self.verdict.reject(Rule(asset, rule, "array"), 1, self.batch)
        self.sound = False

    def _row(self, row: int) -> str:
        return f"{self.batch}, row {row}"


def _array(given: object, kinds: str) -> np.ndarray[Any, Any] | None:
    return given if isinstance(given, np.ndarray) and given.dtype.kind in kinds else None
