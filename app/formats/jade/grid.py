"""Load blocks, nodes with their demand and load shedding, and transmission."""

import math
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import count, takewhile
from zoneinfo import ZoneInfo

from app.formats.jade.draft import Document, Draft, given
from app.formats.jade.sheets import Row
from app.formats.jade.weekly import Weekly

TIME_ZONE = "Pacific/Auckland"


def add_horizon(draft: Draft) -> None:
    weeks, hours = draft.settings.weeks, draft.weekly("hours_per_block.csv")
    for block in hours.sheet.columns_besides("YEAR", "WEEK"):
        draft.block_hours[block] = hours.column(block, weeks, low=0)
    steps = draft.blocks_by_week(draft.block_hours)
    for week, blocks in zip(weeks, steps, strict=True):
        if not blocks and hours.sheet.header_line:
            draft.findings.fault(hours.sheet.file, f"has no hours for {week}")
    if weeks:
        start = datetime(weeks[0].year, 1, 1, tzinfo=ZoneInfo(TIME_ZONE)) + timedelta(weeks=weeks[0].week - 1)
        draft.scenario_set["horizon"] = {
            "start": start.isoformat(),
            "time_zone": TIME_ZONE,
            "steps": [{"block_hours": blocks} for blocks in steps],
        }


def add_zones(draft: Draft) -> None:
    sheet = draft.sheet("demand.csv", "NODE", "YEAR", "WEEK", *draft.block_hours)
    nodes = defaultdict(list)
    for row in sheet.rows:
        if node := row.text("NODE"):
            nodes[node.casefold()].append(row)
    for rows in nodes.values():
        name = rows[0].cell("NODE")
        table = Weekly(sheet, rows, subject=f"{name} in ")
        demand = {block: table.column(block, draft.settings.weeks) for block in draft.block_hours}
        draft.add("zones", name, rows[0], demand_mw=draft.by_block(f"demand {name}", demand))
        draft.system["zones"][name]["surplus_cost_per_mwh"] = 0.0  # JADE lets supply exceed demand
    _add_shortage_tiers(draft)


def _add_shortage_tiers(draft: Draft) -> None:
    """Tranches of one price, whatever their sector, make one tier."""
    shares: dict[str, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for row in draft.sheet("lost_load.csv", "NODE", "PROPORTION", "BOUND", "COST").rows:
        share = row.number("PROPORTION", 0, 1) * row.number("BOUND", 0, 1)
        shares[draft.zone(row, "NODE")][row.number("COST", 0)] += share
    for name, zone in draft.system.get("zones", {}).items():
        if (total := sum(shares[name].values())) > 1 + 1e-9:
            draft.findings.notes.append(
                f"lost_load.csv: the tranches of {name} add up to {total:g} times its demand, "
                "but no more than all of it can be shed."
            )
        zone["shortage_tiers"] = [
            {"cost_per_mwh": cost, "max_share": min(1.0, round(share, 12))}
            for cost, share in sorted(shares[name].items())
        ]


def add_lines(draft: Draft) -> None:
    """The two directions make one line. A direction that is not listed is like the other."""
    outages = draft.weekly("transmission_outages.csv")
    directions: dict[tuple[str, str], Row] = {}
    for row in draft.sheet("transmission.csv", "FROM_NODE", "TO_NODE", "CAPACITY").rows:
        ends = draft.zone(row, "FROM_NODE"), draft.zone(row, "TO_NODE")
        if (first := directions.setdefault(ends, row)) is not row:
            row.fault("TO_NODE", f"{ends[0]} to {ends[1]} is also on line {first.line}")
    while directions:
        one, other = next(iter(directions))
        row, name = directions.pop((one, other)), f"{one}_to_{other}"
        line = _direction(draft, row, name, outages)
        if back := directions.pop((other, one), None):
            reverse = _direction(draft, back, f"{other}_to_{one}", outages)
            line |= {f"reverse_{key}": value for key, value in reverse.items()}
        draft.add("lines", name, row, from_zone=one, to_zone=other, **line)


def _direction(draft: Draft, row: Row, name: str, outages: Weekly) -> Document:
    if row.sheet.has("RESISTANCE") and draft.settings.losses:
        row.fault("RESISTANCE", "resistive losses cannot be imported; give loss tranches")
    tranches = _loss_tranches(row) if draft.settings.losses else []
    capacity = draft.after_outages(outages, name, [row.number("CAPACITY", 0)] * len(draft.settings.weeks))
    end = tranches[-1].pop("up_to_mw") if tranches else math.inf  # JADE allows no flow beyond its tranches
    limit = draft.by_week(f"capacity of line {name}", [min(mw, end) for mw in capacity])
    return given(max_mw=limit, losses=tranches if any(each["fraction"] for each in tranches) else [])


def _loss_tranches(row: Row) -> list[dict[str, float]]:
    tranches: list[dict[str, float]] = []
    end = fraction = 0.0
    for number in takewhile(lambda number: row.sheet.has(f"LOSS_TRANCHE_{number}"), count(1)):
        columns = f"LOSS_TRANCHE_{number}", f"LOSS_FRACTION_{number}"
        if all(map(row.sheet.require, columns)) and any(map(row.cell, columns)):
            start, end = end, row.number(columns[0], low=end)
            if end != start or not tranches:
                fraction = row.number(columns[1], low=fraction, high=1)
                tranches.append({"up_to_mw": end, "fraction": fraction})
    return [tranche for tranche in tranches[:-1] if tranche["up_to_mw"]] + tranches[-1:]
