"""Hydro stations, rivers and canals, and the junctions between them."""

from collections import defaultdict
from dataclasses import dataclass

from app.formats.jade.draft import Draft, given
from app.formats.jade.sheets import Row
from app.formats.jade.weekly import Weekly
from app.model.base import HM3_PER_M3S_HOUR

SEA = "sea"
STATION_COLUMNS = ("GENERATOR", "HEAD_WATER_FROM", "TAIL_WATER_TO", "POWER_SYSTEM_NODE")
STATION_NUMBERS = ("CAPACITY", "SPECIFIC_POWER", "SPILLWAY_MAX_FLOW")
THOUSAND_M3_PER_HM3 = 1000.0


@dataclass(frozen=True)
class _Arc:
    row: Row
    upstream: str
    downstream: str | None
    mw_per_m3s: float = 0.0


def add_rivers(draft: Draft, outages: Weekly) -> dict[str, float]:
    """Returns the MWh that each reservoir's hm3 yields, as JADE counts it: at every station it can reach."""
    sheet = draft.sheet("hydro_stations.csv", *STATION_COLUMNS, *STATION_NUMBERS)
    stations = {
        name: _arc(draft, row, "HEAD_WATER_FROM", "TAIL_WATER_TO", row.number("SPECIFIC_POWER", 1e-9))
        for name, row in sheet.named_rows("GENERATOR").items()
    }
    sheet = draft.sheet("hydro_arcs.csv", "ORIG", "DEST", "MIN_FLOW", "MAX_FLOW")
    channels = [_arc(draft, row, "ORIG", "DEST") for row in sheet.rows]
    yields = _yields(draft, [*stations.values(), *channels])
    # The run file's penalties are per MWh, of water from the reservoir that yields most.
    best = max(yields.values(), default=0.0)
    below, above = draft.settings.below_min_penalty * best, draft.settings.above_max_penalty * best
    for name, station in stations.items():
        _add_plant(draft, name, station, outages, above)
    for channel in channels:
        _add_waterway(draft, channel, below, above)
    return yields


def _arc(draft: Draft, row: Row, start: str, end: str, mw_per_m3s: float = 0.0) -> _Arc:
    upstream = _place(draft, row, start)
    if upstream is None:
        row.fault(start, "no water comes from the sea")
    return _Arc(row, upstream or "", _place(draft, row, end), mw_per_m3s)


def _place(draft: Draft, row: Row, column: str) -> str | None:
    """None for the sea. Any place that is not a reservoir is a junction."""
    name = row.text(column)
    if name.casefold() == SEA:
        return None
    if not (known := find_place(draft, name)):
        draft.add("junctions", name, row)
    return known[1] if known else name


def find_place(draft: Draft, name: str) -> tuple[str, str] | None:
    """The kind of a place, and its name as first spelled."""
    places = ((kind, known) for kind in ("reservoirs", "junctions") for known in draft.system.get(kind, ()))
    return next((place for place in places if place[1].casefold() == name.casefold()), None)


def note_dry_junctions(draft: Draft) -> None:
    """A misspelt head water makes a new junction, and so a station that never runs."""
    arcs = [arc for kind in ("hydro_plants", "waterways") for arc in draft.system.get(kind, {}).values()]
    fed = {arc.get("downstream") for arc in arcs}
    for name, junction in draft.system.get("junctions", {}).items():
        if name not in fed and "inflow_m3s" not in junction:
            draft.findings.notes.append(f"No water ever reaches {name}. Is its name spelled correctly?")


def _yields(draft: Draft, arcs: list[_Arc]) -> dict[str, float]:
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[arc.upstream].append(arc)
    yields = {}
    for reservoir in draft.system.get("reservoirs", ()):
        reached = [reservoir]
        for place in reached:
            ends = dict.fromkeys(arc.downstream for arc in leaving[place])
            reached += [end for end in ends if end and end not in reached]
        yields[reservoir] = (
            sum(arc.mw_per_m3s for place in reached for arc in leaving[place]) / HM3_PER_M3S_HOUR
        )
    return yields


def _price(row: Row, column: str, default: float) -> float:
    """Per hm3. A row's own penalty is per thousand m3, and -1 stands for none."""
    own = row.optional(column, low=-1)
    if own is not None and -1 < own < 0:
        row.fault(column, f"{own:g} must be at least 0, or -1 for the run file's penalty")
    return default if own is None or own == -1 else own * THOUSAND_M3_PER_HM3


def _add_plant(draft: Draft, name: str, station: _Arc, outages: Weekly, above: float) -> None:
    row = station.row
    capacity = draft.after_outages(outages, name, [row.number("CAPACITY", 0)] * len(draft.settings.weeks))
    most, price = row.limit("SPILLWAY_MAX_FLOW"), _price(row, "OVERSPILL_PENALTY", above)
    draft.add(
        "hydro_plants",
        name,
        row,
        zone=draft.zone(row, "POWER_SYSTEM_NODE"),
        upstream=station.upstream,
        downstream=station.downstream,
        mw_per_m3s=station.mw_per_m3s,
        max_mw=draft.by_week(f"capacity of hydro {name}", capacity),
        cost_per_mwh=row.optional("OM_COST"),
        spillway=None if most is None else given(max_m3s=most, above_max_cost_per_hm3=price),
    )


def _add_waterway(draft: Draft, channel: _Arc, below: float, above: float) -> None:
    row, name = channel.row, f"{channel.upstream}_to_{channel.downstream or 'SEA'}"
    if name in draft.system.get("waterways", ()):
        row.fault("DEST", f"the arc {name} is listed twice")
    least, most = row.limit("MIN_FLOW"), row.limit("MAX_FLOW")
    below, above = _price(row, "LB_PENALTY", below), _price(row, "UB_PENALTY", above)
    draft.add(
        "waterways",
        name,
        row,
        upstream=channel.upstream,
        downstream=channel.downstream,
        min_m3s=least or None,
        below_min_cost_per_hm3=below if least else None,
        max_m3s=most,
        above_max_cost_per_hm3=None if most is None else above,
    )
