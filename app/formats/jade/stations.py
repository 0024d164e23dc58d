"""Fuels, thermal stations and stations with fixed output."""

from collections import defaultdict

from app.formats.jade.draft import Draft
from app.formats.jade.sheets import Row
from app.formats.jade.weekly import FIRST_YEAR, LAST_YEAR, WEEKS_PER_YEAR, Week, Weekly

THERMAL_COLUMNS = ("GENERATOR", "NODE", "FUEL", "HEAT_RATE", "CAPACITY")
SERVICE_COLUMNS = ("START_YEAR", "START_WEEK", "END_YEAR", "END_WEEK")


def add_fuels(draft: Draft) -> None:
    prices, content = draft.stacked("thermal_fuel_costs.csv", "CO2_CONTENT")
    weeks, fuels = draft.settings.weeks, draft.system.setdefault("fuels", {})
    if content is None and prices.sheet.header_line:
        draft.findings.fault(prices.sheet.file, "lacks the row CO2_CONTENT")
    for fuel in prices.sheet.columns_besides("YEAR", "WEEK", "CO2"):
        fuels[fuel] = {
            "price_per_gj": draft.by_week(f"price of fuel {fuel}", prices.column(fuel, weeks)),
            "co2_tonnes_per_gj": content.number(fuel, 0) if content else 0.0,
        }
    draft.system["co2_price_per_tonne"] = draft.by_week("price of CO2", prices.column("CO2", weeks))


def add_thermal_units(draft: Draft, outages: Weekly) -> None:
    sheet = draft.sheet("thermal_stations.csv", *THERMAL_COLUMNS, *SERVICE_COLUMNS)
    for name, row in sheet.named_rows("GENERATOR").items():
        first, last = _service_date(row, "START"), _service_date(row, "END")
        mw, heat_rate = row.number("CAPACITY", 0), row.number("HEAT_RATE", 0)
        capacity = [mw if (first or week) <= week <= (last or week) else 0.0 for week in draft.settings.weeks]
        fuel = row.one_of("FUEL", list(draft.system["fuels"]), draft.sheets["thermal_fuel_costs.csv"])
        draft.add(
            "thermal_units",
            name,
            row,
            zone=draft.zone(row, "NODE"),
            max_mw=draft.by_week(f"capacity of thermal {name}", draft.after_outages(outages, name, capacity)),
            cost_per_mwh=row.optional("OMCOST"),
            fuel=fuel if heat_rate else None,
            heat_rate_gj_per_mwh=heat_rate or None,
        )


def _service_date(row: Row, which: str) -> Week | None:
    """The first or last week in service. Zeros mean no limit."""
    week = Week(row.whole(f"{which}_YEAR", 0, 9999), row.whole(f"{which}_WEEK", 0, WEEKS_PER_YEAR))
    return week if any(week) else None


def add_fixed_injections(draft: Draft, outages: Weekly) -> None:
    sheet = draft.sheet("fixed_stations.csv", "STATION", "NODE", "YEAR", "WEEK", *draft.block_hours)
    stations = defaultdict(list)
    for row in sheet.rows:
        stations[row.text("STATION").casefold()].append(row)
    for rows in stations.values():
        name, zone = rows[0].cell("STATION"), draft.zone(rows[0], "NODE")
        for row in rows[1:]:
            if draft.zone(row, "NODE") != zone:
                row.fault("NODE", f"{name} is at {zone} on line {rows[0].line}")
        power = _fixed_power(draft, rows)
        if outages.sheet.has(name):
            power = {block: draft.after_outages(outages, name, mw) for block, mw in power.items()}
        draft.add(
            "fixed_injections", name, rows[0], zone=zone, power_mw=draft.by_block(f"fixed {name}", power)
        )


def _fixed_power(draft: Draft, rows: list[Row]) -> dict[str, list[float]]:
    """By block and week: zero where no row applies."""
    power = {block: [0.0] * len(draft.settings.weeks) for block in draft.block_hours}
    sources: dict[Week, Row] = {}
    for row in rows:
        year = _whole_or_all(row, "YEAR", FIRST_YEAR, LAST_YEAR)
        number = _whole_or_all(row, "WEEK", 1, WEEKS_PER_YEAR)
        mw = {block: row.number(block) for block in power}
        for step, week in enumerate(draft.settings.weeks):
            if year in (None, week.year) and number in (None, week.week):
                if (first := sources.setdefault(week, row)) is not row:
                    row.fault("WEEK", f"covers a week that line {first.line} covers too")
                for block in power:
                    power[block][step] = mw[block]
    return power


def _whole_or_all(row: Row, column: str, low: int, high: int) -> int | None:
    return None if row.cell(column).casefold() == "all" else row.whole(column, low, high)
