"""Margins on demand, net of what comes by itself: renewables, fixed injections and run of river."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.run_of_river import power_mw
from app.model.stores import RiverLosses
from app.model.system import System
from app.planning.methods.rolling_horizon.forecasts import Forecasts
from app.planning.methods.rolling_horizon.levels import Terms, Typical, uncertain_weights
from app.planning.methods.rolling_horizon.tails import Tail


@dataclass(frozen=True)
class River:
    """A run of river with losses, and a normal load beside it. Arrays are by stage and slot."""

    series: str
    limits: tuple[float, float]
    passing_share: Floats
    losses: RiverLosses
    deviation: Floats
    """Of the inflow."""
    load_with: Floats
    load_apart: Floats
    """The load's standard deviation is parted into what moves with the inflow, and what does not."""
    tail: Tail

    def margin(self, inflow: Floats) -> Floats:
        """How far the tail of load less power lies above its forecast, given the forecasts of inflow."""
        tail = self.tail.of_rising(
            lambda dry: -self._power(self.passing_share, inflow - dry * self.deviation)
        )
        mixed = np.broadcast_to((self.load_with != 0) | (self.load_apart > 0), inflow.shape)
        if mixed.any():
            parts = (
                inflow,
                self.passing_share,
                self.deviation,
                self.load_with,
                self.load_apart,
                self.tail.risk,
            )
            mean, share, deviation, along, apart, risk = (
                np.broadcast_to(p, mixed.shape)[mixed] for p in parts
            )

            def net_load(entries: Ints, scores: Floats) -> Floats:
                at = entries[:, np.newaxis]
                net: Floats = along[at] * scores - self._power(share[at], mean[at] + deviation[at] * scores)
                return net

            tail[mixed] = Tail(risk, self.tail.is_cvar).of_curve(net_load, apart)
        margin: Floats = tail + self._power(self.passing_share, inflow)
        return margin

    def _power(self, share: Floats, inflow: Floats) -> Floats:
        return power_mw(self.losses, share * np.clip(inflow, *self.limits))


@dataclass(frozen=True)
class NetDemand:
    normal_margin: Floats | float
    rivers: list[River]

    @classmethod
    def of(
        cls, system: System, zone: str, forecasts: Forecasts, typical: Typical, tail: Tail
    ) -> "NetDemand | None":
        """None where it is certain. The first river with losses takes the load, and all share the risk."""
        load = forecasts.by_slot(uncertain_weights(_loads(system, zone, typical), forecasts))
        curved = [
            (each.inflow_mw, 1 - typical(each.run_of_river.storable_share), each.run_of_river.losses)
            for each in system.energy_reservoirs.values()
            if each.zone == zone and each.run_of_river and each.run_of_river.losses
            if isinstance(each.inflow_mw, str) and each.inflow_mw in forecasts.laws
        ]
        if not curved:
            return cls(tail.depth() * forecasts.deviation(load), []) if load else None
        rivers, tail = [], tail.shared(len(curved))
        for series, share, losses in curved:
            inflow = forecasts.by_slot({series: np.ones_like(share)})
            deviation = forecasts.deviation(inflow)
            along = forecasts.covariance(load, inflow) / np.where(deviation > 0, deviation, 1.0)
            whole = forecasts.deviation(load) if load else 0.0
            apart = np.sqrt(np.maximum(whole**2 - along**2, 0.0))
            limits, load = forecasts.laws[series].limits, {}
            rivers.append(River(series, limits, share, losses, deviation, along, apart, tail))
        return cls(0.0, rivers)

    def margin(self, forecast: Mapping[str, Floats]) -> Floats | float:
        """In MW. Forecasts are by path, stage and slot, before any floor or ceiling."""
        return sum((river.margin(forecast[river.series]) for river in self.rivers), self.normal_margin)


def _loads(system: System, zone: str, typical: Typical) -> Terms:
    """The part of net demand that is linear in its series."""
    yield system.zones[zone].demand_mw, 1.0
    for injection in system.fixed_injections.values():
        if injection.zone == zone:
            yield injection.power_mw, -1.0
    for plant in system.renewables.values():
        if plant.zone == zone:
            yield plant.max_mw, -typical(plant.availability)
            yield plant.availability, -typical(plant.max_mw)
    for reservoir in system.energy_reservoirs.values():
        if reservoir.zone == zone and (river := reservoir.run_of_river) and not river.losses:
            yield reservoir.inflow_mw, typical(river.storable_share) - 1
