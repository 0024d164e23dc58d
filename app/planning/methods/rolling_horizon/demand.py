"""Margins on demand, net of what comes by itself: renewables, fixed injections and run of river."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.run_of_river import power_mw
from app.model.stores import RiverLosses
from app.model.system import System
from app.planning.methods.rolling_horizon.errors import Errors, Sum
from app.planning.methods.rolling_horizon.forecasts import Forecasts
from app.planning.methods.rolling_horizon.levels import Terms, Typical, uncertain_weights
from app.planning.methods.rolling_horizon.tails import Tail, mean_slope, skewed


@dataclass(frozen=True)
class River:
    """A run of river with losses."""

    series: str
    limits: tuple[float, float]
    passing_share: Floats
    losses: RiverLosses

    def margin(self, errors: Errors, load: Sum, tail: Tail) -> Floats:
        """How far the tail of load less power lies above its forecast."""
        share, forecast = self.passing_share, errors.expected[self.series]
        inflow = Sum({self.series: np.ones_like(share)})
        deviation, skew = errors.of(inflow)
        worst = tail.of_rising(lambda dry: -self._power(share, forecast + deviation * skewed(-dry, skew)))
        if load.weights:
            # The load is taken as normal, and parted into what moves with the inflow's score and the rest.
            variance = errors.covariance(load, load)
            slope = deviation * mean_slope(skew)
            along = errors.covariance(load, inflow) / np.where(slope > 0, slope, 1.0)
            apart = np.sqrt(np.maximum(variance - along**2, 0.0))
            mixed = np.broadcast_to(variance > 0, forecast.shape)
            parts = (forecast, share, deviation, skew, along, apart, tail.risk)
            worst[mixed] = self._beside_load(tail, *(np.broadcast_to(p, mixed.shape)[mixed] for p in parts))
        margin: Floats = worst + self._power(share, forecast)
        return margin

    def _beside_load(self, tail: Tail, *parts: Floats) -> Floats:
        forecast, share, deviation, skew, along, apart, risk = parts

        def net_load(entries: Ints, scores: Floats) -> Floats:
            at = entries[:, np.newaxis]
            inflow = forecast[at] + deviation[at] * skewed(scores, skew[at])
            net: Floats = along[at] * scores - self._power(share[at], inflow)
            return net

        return Tail(risk, tail.is_cvar).of_curve(net_load, apart)

    def _power(self, share: Floats, inflow: Floats) -> Floats:
        return power_mw(self.losses, share * np.clip(inflow, *self.limits))


@dataclass(frozen=True)
class NetDemand:
    load: Sum
    rivers: list[River]

    @classmethod
    def of(cls, system: System, zone: str, forecasts: Forecasts, typical: Typical) -> "NetDemand | None":
        """None where it is certain."""
        load, laws = uncertain_weights(_loads(system, zone, typical), forecasts), forecasts.laws
        rivers = [
            River(
                each.inflow_mw, laws[each.inflow_mw].limits, 1 - typical(river.storable_share), river.losses
            )
            for each in system.energy_reservoirs.values()
            if each.zone == zone and (river := each.run_of_river) and river.losses
            if isinstance(each.inflow_mw, str) and each.inflow_mw in laws
        ]
        return cls(Sum(load), rivers) if load or rivers else None

    def margin(self, errors: Errors, tail: Tail) -> Floats:
        """In MW. The first river with losses takes the load, and all share the risk."""
        if not self.rivers:
            return _of_load(errors, self.load, tail)
        (first, *others), tail = self.rivers, tail.shared(len(self.rivers))
        return sum(
            (each.margin(errors, Sum({}), tail) for each in others), first.margin(errors, self.load, tail)
        )


def _of_load(errors: Errors, load: Sum, tail: Tail) -> Floats:
    """Normal and log-normal series are independent. With both, the tail of their sum is integrated."""
    laws = errors.forecasts.laws
    normal, log_normal = (
        Sum({name: each for name, each in load.weights.items() if laws[name].is_log_normal == is_log_normal})
        for is_log_normal in (False, True)
    )
    if not (normal.weights and log_normal.weights):
        error = errors.of(load)
        return error.deviation * tail.depth(error.skew)
    parts = np.broadcast_arrays(*errors.of(log_normal), errors.of(normal).deviation, tail.risk)
    margin, varies = np.zeros(parts[0].shape), parts[0] + parts[2] > 0
    deviation, skew, apart, risk = (part[varies] for part in parts)
    margin[varies] = Tail(risk, tail.is_cvar).of_curve(
        lambda at, scores: deviation[at, np.newaxis] * skewed(scores, skew[at, np.newaxis]), apart
    )
    return margin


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
