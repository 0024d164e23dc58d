"""Margins on storage: with releases fixed, a store strays by its inflow's surprises, added up."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.faults import field_path
from app.model.stores import Store
from app.model.system import System
from app.planning.methods.rolling_horizon.errors import Error, Sum
from app.planning.methods.rolling_horizon.forecasts import Forecasts
from app.planning.methods.rolling_horizon.tails import Tail
from app.planning.plan import Key

Terms = Iterator[tuple[float | str, Floats | float]]
"""Fields of the system, each with its weight in a sum."""
Typical = Callable[[float | str], Floats]
"""A field by slot, with means for what is uncertain."""


@dataclass(frozen=True)
class Limit:
    """A minimum zone, flood limit or final target on a store whose inflow is uncertain."""

    path: tuple[str | int, ...]
    storage: Key
    level: float | str
    side: int
    """1 if the level is a least storage, and -1 if it is a most."""
    inflow: Sum
    is_final: bool = False

    @property
    def field(self) -> str:
        return field_path("system", *self.path)

    def margin(self, error: Error, tail: Tail) -> Floats:
        """How much stricter the level is made, given the error of its `inflow`, and shaped like that."""
        margin = error.deviation * tail.depth(-self.side * error.skew)
        if self.is_final:
            margin[..., :-1] = 0.0
        return margin


def limits_of(system: System, forecasts: Forecasts, typical: Typical) -> Iterator[Limit]:
    for kind in ("reservoirs", "energy_reservoirs", "reservoir_groups"):
        stores: Mapping[str, Store] = getattr(system, kind)
        for name, store in stores.items():
            weights = uncertain_weights(_inflows(system, kind, name, typical), forecasts)
            if not (weights and (store.min_zones or store.flood_limits or store.final_target)):
                continue
            hourly = {series: each * forecasts.timeline.slot_hours for series, each in weights.items()}
            storage, inflow = Key(kind, name, f"storage_{store.unit}"), Sum(hourly, is_accumulated=True)
            for field, side in (("min_zones", 1), ("flood_limits", -1)):
                for number, priced in enumerate(getattr(store, field)):
                    yield Limit((kind, name, field, number), storage, priced.level, side, inflow)
            if (target := store.final_target) and not target.exact:
                yield Limit((kind, name, "final_target"), storage, target.level, 1, inflow, is_final=True)


def uncertain_weights(terms: Terms, forecasts: Forecasts) -> dict[str, Floats]:
    """By uncertain series and slot."""
    weights: dict[str, Floats] = {}
    for series, weight in terms:
        if isinstance(series, str) and series in forecasts.laws:
            weights[series] = weights.get(series, 0 * forecasts.timeline.slot_hours) + weight
    return weights


def _inflows(system: System, kind: str, name: str, typical: Typical) -> Terms:
    """What a store gains in an hour."""
    if kind == "energy_reservoirs":
        reservoir = system.energy_reservoirs[name]
        river = reservoir.run_of_river
        yield reservoir.inflow_mw, typical(river.storable_share) if river else 1.0
    elif kind == "reservoirs":
        yield system.reservoirs[name].inflow_m3s, HM3_PER_M3S_HOUR
        for place, junction in system.junctions.items():
            if _ends_of(system, place) == {name}:
                yield junction.inflow_m3s, HM3_PER_M3S_HOUR
    else:
        group = system.reservoir_groups[name]
        for member, energy in group.mwh_per_hm3.items():
            inflows = _inflows(system, "reservoirs", member, typical)
            yield from ((series, energy * weight) for series, weight in inflows)
        for member in group.energy_reservoirs:
            yield from _inflows(system, "energy_reservoirs", member, typical)


def _ends_of(system: System, place: str | None) -> set[str | None]:
    """A junction stores nothing, so its surprises run on to these reservoirs, or out of the system."""
    if place not in system.junctions:
        return {place}
    below = {plant.downstream for plant in system.hydro_plants.values() if plant.upstream == place}
    below |= {waterway.downstream for waterway in system.waterways.values() if waterway.upstream == place}
    return {end for each in below for end in _ends_of(system, each)}
