"""The rules that a plan is allowed to miss, and does."""

from app.model.result import Shortfall
from app.reports.chart import Chart, stroke
from app.reports.numbers import figure, percent
from app.reports.result.study import Study
from app.reports.section import Listing, Section
from app.reports.time_axis import line
from app.reports.wording import raised, words

_MOST_LINES = 5
_RULES = {
    "required_mw": "Reserve not held",
    "min_m3s": "Flow below its minimum",
    "max_m3s": "Flow above its maximum",
    "spillway.min_m3s": "Spill below its minimum",
    "spillway.max_m3s": "Spill above its maximum",
    "final_target": "Final target missed",
    "min_zones": "Below minimum zone",
    "flood_limits": "Above flood limit",
}


def shortfall_section(study: Study) -> Section:
    missed = study.result.shortfalls
    if not missed:
        where = " in any scenario replayed" * study.is_spread + " on the forecast" * bool(
            study.result.robustness
        )
        return Section("shortfalls", "Shortfalls", f"None. The plan misses no rule{where}.")
    rows = [
        [
            asset_name(each.asset),
            rule_name(each),
            study.when(each.first_step),
            percent(each.probability),
            f"{figure(each.largest_amount)} {raised(each.unit)}",
            figure(each.mean_cost),
        ]
        for each in missed
    ]
    columns = ["Where", "What", "First", "Chance", "At worst", "Mean cost"]
    return Section(
        "shortfalls",
        "Shortfalls",
        "The case lets these rules be missed, and the plan does miss them.",
        small_charts=_charts(study),
        wide_listings=[Listing("Costliest first", columns, rows, range(3, 6))],
    )


def asset_name(path: str) -> str:
    """From a path such as `system.zones.north`."""
    return path.split(".", 2)[-1]


def rule_name(shortfall: Shortfall) -> str:
    rule, _, place = shortfall.rule.removesuffix("]").partition("[")
    return _RULES.get(rule, words(rule)) + (f" {int(place) + 1}" if place else "")


def _charts(study: Study) -> list[Chart]:
    amounts = study.by_step("shortfalls", ["asset", "rule"], "mean_amount")
    missed, charts = study.result.shortfalls, []
    for place, unit in enumerate(dict.fromkeys(each.unit for each in missed), 1):
        lines = [
            (f"{asset_name(each.asset)}: {rule_name(each).lower()}", amounts[each.asset, each.rule])
            for each in missed
            if each.unit == unit
        ]
        traces = [line(*each, line=stroke(number)) for number, each in enumerate(lines[:_MOST_LINES])]
        reading = "The mean over each step's hours" + " and over all scenarios." * study.is_spread
        reading = (
            reading.removesuffix(".") + "." + f" The {_MOST_LINES} costliest." * (len(lines) > _MOST_LINES)
        )
        data = study.time.table({f"{name} ({unit})": values for name, values in lines})
        layout = study.time.layout(unit, 280, {"rangemode": "tozero"}, showlegend=True)
        charts.append(
            Chart(f"shortfalls-{place}", f"Shortfalls in {raised(unit)}", reading, traces, layout, data)
        )
    return charts
