"""A result at a glance. Long lists show their largest rows and count the rest."""

from zoneinfo import ZoneInfo

from rich.console import Console

from app.cli.printing import (
    MOST_ROWS,
    Rows,
    print_heading,
    print_section,
    print_table,
    shortened,
    stdout_console,
)
from app.model.case import Case
from app.model.information import ValueOfInformation
from app.model.result import Band, Result
from app.reports.numbers import NEGLIGIBLE, figure, percent
from app.reports.rows.commitment import commitment_rows
from app.reports.rows.decisions import Assets, busiest, first_decisions, quantity_label
from app.reports.rows.robustness import penalty_rows
from app.reports.rows.verdict import information_rows, notes_of, release_rows, verdict_rows


def print_summary(result: Result, case: Case) -> None:
    console = stdout_console()
    print_table(console, list(verdict_rows(result)), indent=0)
    _print_decisions(console, result, commitment_rows(result, case.scenario_set.initial_state))
    print_section(console, "Water values now", _first_values(result.water_values), numbers=[1])
    print_section(console, "Prices now", _first_values(result.zone_prices), numbers=[1])
    print_section(console, "Reserve prices now", _first_values(result.reserve_prices), numbers=[1])
    costs = sorted(result.cost.by_kind.items(), key=lambda item: -abs(item[1]))
    rows = [[kind.replace("_", " "), figure(cost, 2)] for kind, cost in costs if abs(cost) >= NEGLIGIBLE]
    if robustness := result.robustness:
        print_section(console, f"Over the demand set ({robustness.shape})", [*penalty_rows(robustness)], [1])
    heading = "Cost by kind, on the forecast" if robustness else "Mean cost by kind"
    print_section(console, heading, rows, numbers=[1])
    energy = [
        [kind.replace("_", " "), figure(mwh)] for kind, mwh in result.energy_mwh.items() if mwh >= NEGLIGIBLE
    ]
    print_section(console, "Mean energy, MWh", energy, numbers=[1])
    if result.value_of_information:
        _print_information(console, result.value_of_information)
    print_section(console, "Shortfalls", _shortfalls(result) or [["none"]])
    print_section(console, "Notes", [[note] for note in notes_of(result)])


def _print_information(console: Console, value: ValueOfInformation) -> None:
    print_section(console, "Value", information_rows(value))
    releases = release_rows(value)
    heading = ["", "planned", "with foresight", "least", "most"]
    print_section(console, "First releases", releases and [heading, *shortened(releases)], range(1, 5))


def _print_decisions(console: Console, result: Result, commitment: Rows) -> None:
    step = result.steps[0]
    start = step.start.astimezone(ZoneInfo(result.time_zone))
    print_heading(console, f"Do now: the {figure(step.hours)} h from {start:%Y-%m-%d %H:%M %Z}")
    kinds = first_decisions(result)
    if not kinds:
        print_table(
            console, [["Even the first decisions depend on the outcome. The result's tables give them."]]
        )
    if commitment:
        print_table(console, [["committed units"]])
        print_table(console, commitment, indent=4)
    tables = [rows for kind, assets in kinds.items() if (rows := _decisions(kind, assets))]
    width = min(max((len(row[0]) for rows in tables for row in rows), default=0), console.width // 2)
    for (heading, *labels), *rows in tables:
        print_table(console, [[heading.ljust(width), *labels], *rows], numbers=range(1, len(labels) + 1))


def _decisions(kind: str, assets: Assets) -> Rows:
    """A table of the busiest assets of a kind, without the quantities that are zero throughout."""
    keys, busy = busiest(assets)
    if not keys:
        return []
    names = list(busy)
    groups = [(name, [name]) for name in names[:MOST_ROWS]]
    if rest := names[MOST_ROWS:]:
        groups.append((rest[0] if len(rest) == 1 else f"{len(rest)} more, together", rest))
    rows = [[kind.replace("_", " "), *map(quantity_label, keys)]]
    for label, members in groups:
        rows.append([f"  {label}", *(figure(sum(busy[name][key] for name in members)) for key in keys)])
    return rows + ([[f"  {len(assets) - len(busy)} at zero"]] if len(assets) > len(busy) else [])


def _first_values(bands: dict[str, Band]) -> Rows:
    now = [(value, name, band.unit) for name, band in bands.items() if (value := band.mean[0]) is not None]
    now.sort(key=lambda entry: -entry[0])
    return shortened([[name, figure(value), unit] for value, name, unit in now])


def _shortfalls(result: Result) -> Rows:
    return shortened(
        [
            [
                f"{each.asset}: {each.rule}, by up to {figure(each.largest_amount)} {each.unit} from step "
                f"{each.first_step}; chance {percent(each.probability)}, mean cost {figure(each.mean_cost)}"
            ]
            for each in sorted(result.shortfalls, key=lambda each: -each.mean_cost)
        ]
    )
