"""A result at a glance. Long lists show their largest rows and count the rest."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from rich.console import Console

from app.cli.commitment import commitment_rows
from app.cli.printing import (
    MOST_ROWS,
    Rows,
    print_heading,
    print_section,
    print_table,
    shortened,
    stdout_console,
)
from app.cli.robustness import penalty_rows
from app.model.case import Case
from app.model.checks.wording import counted
from app.model.information import ValueOfInformation
from app.model.result import Band, Result
from app.reports.numbers import NEGLIGIBLE, figure, percent

COST_DIGITS = 8
UNITS = {"mw": "MW", "mwh": "MWh", "hm3": "hm3", "m3s": "m3/s"}
ENDINGS = {
    "optimal": "solved to optimality",
    "gap": "reached the gap",
    "stalled": "the bound stopped rising",
    "completed": "followed the policy along every path",
    "iteration_limit": "reached the iteration limit; this is the best plan so far",
    "time_limit": "reached the time limit; this is the best plan so far",
    "cancelled": "cancelled; this is the best plan so far",
}
COST_KINDS = {
    "exact": "the plan's exact cost",
    "upper_bound": "a proven upper bound",
    "estimate": "an estimate from simulation",
    "relaxation": "of a relaxation: not a plan to follow",
}


def print_summary(result: Result, case: Case) -> None:
    console = stdout_console()
    print_table(console, list(_verdict(result)), indent=0)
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
    notes = [*result.notes, *(result.generation.notes if result.generation else [])]
    print_section(console, "Notes", [[note] for note in dict.fromkeys(notes)])


def _verdict(result: Result) -> Iterator[list[str]]:
    cost, audit, interval = result.cost, result.audit, result.objective_interval
    yield ["Method", ". ".join(filter(None, [result.method, result.method_reason]))]
    yield ["Ended", f"after {figure(result.seconds, 2)} s: {ENDINGS[result.termination]}"]
    risk = ", risk included" if result.objective_kind == "exact" and cost.risk_adjusted is not None else ""
    yield ["Cost", f"{_money(result.objective)} ({COST_KINDS[result.objective_kind]}{risk})"]
    if interval and interval.low < interval.high:
        confidence = f"({percent(interval.confidence)} confidence)"
        yield ["Interval", f"{_money(interval.low)} to {_money(interval.high)} {confidence}"]
    if cost.risk_adjusted is not None and not risk:
        yield ["With risk", _money(cost.risk_adjusted)]
    if cost.quantiles["min"] < cost.quantiles["max"]:
        low, high = _money(cost.quantiles["p05"]), _money(cost.quantiles["p95"])
        yield ["Spread", f"nine in ten scenarios cost {low} to {high}"]
    yield ["Bound", "none" if result.lower_bound is None else f"{_money(result.lower_bound)} (proven)"]
    if result.gap is not None:
        yield ["Gap", percent(result.gap)]
    replayed = f"{audit.coverage} ({counted(audit.scenarios, 'scenario')}, {counted(audit.checks, 'check')})"
    verdict = "passed" if audit.passed else "FAILED"
    yield ["Audit", f"{verdict} on {replayed}; largest error {audit.largest_error:.0e}"]


def _print_information(console: Console, value: ValueOfInformation) -> None:
    def worth(amount: float | None, margin: float | None) -> str:
        if amount is None:
            return "planning on the mean breaks a hard rule"
        return figure(amount) + ("" if margin is None else f", give or take {figure(margin, 2)}")

    rows = [
        ["of perfect information", worth(value.perfect_information, value.perfect_information_margin)],
        ["of the stochastic solution", worth(value.stochastic_solution, value.stochastic_solution_margin)],
    ]
    print_section(console, "Value", rows)
    releases = [
        [each.asset, *map(figure, (each.planned, each.mean, each.min, each.max)), each.unit]
        for each in value.first_releases
    ]
    heading = ["", "planned", "with foresight", "least", "most"]
    print_section(console, "First releases", releases and [heading, *shortened(releases)], range(1, 5))


def _money(amount: float) -> str:
    return figure(amount, COST_DIGITS)


def _print_decisions(console: Console, result: Result, commitment: Rows) -> None:
    step = result.steps[0]
    start = step.start.astimezone(ZoneInfo(result.time_zone))
    print_heading(console, f"Do now: the {figure(step.hours)} h from {start:%Y-%m-%d %H:%M %Z}")
    kinds = {
        kind: {name: {key: row[0] for key, row in rows.items() if row} for name, rows in assets.items()}
        for kind, assets in result.schedule.items()
    }
    if not any(any(assets.values()) for assets in kinds.values()):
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


def _decisions(kind: str, assets: dict[str, dict[str, float]]) -> Rows:
    """A table of the busiest assets of a kind, without the quantities that are zero throughout."""
    assets = {name: {key: x for key, x in now.items() if key != "on"} for name, now in assets.items()}
    busy = {name: now for name, now in assets.items() if any(abs(x) >= NEGLIGIBLE for x in now.values())}
    keys = list(dict.fromkeys(key for now in busy.values() for key in now))
    keys = [key for key in keys if any(abs(now.get(key, 0)) >= NEGLIGIBLE for now in busy.values())]
    if not keys:
        return []
    names = sorted(busy, key=lambda name: [-abs(busy[name].get(key, 0)) for key in keys])
    groups = [(name, [name]) for name in names[:MOST_ROWS]]
    if rest := names[MOST_ROWS:]:
        groups.append((rest[0] if len(rest) == 1 else f"{len(rest)} more, together", rest))
    rows = [[kind.replace("_", " "), *map(_label, keys)]]
    for label, members in groups:
        rows.append(
            [f"  {label}", *(figure(sum(busy[name].get(key, 0) for name in members)) for key in keys)]
        )
    return rows + ([[f"  {len(assets) - len(busy)} at zero"]] if len(assets) > len(busy) else [])


def _label(quantity: str) -> str:
    return " ".join(UNITS.get(word, word) for word in quantity.split("_"))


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
