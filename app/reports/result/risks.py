"""What uncertainty costs: the worst demand path, and the value of information."""

import numpy as np

from app.reports.chart import BLUE, INK, RED, Chart
from app.reports.numbers import money
from app.reports.result.shortfalls import asset_name
from app.reports.result.study import Study
from app.reports.rows.robustness import penalty_rows
from app.reports.rows.verdict import information_rows, release_rows
from app.reports.section import Listing, Section
from app.reports.time_axis import line
from app.reports.wording import raised, words


def worst_demand_section(study: Study) -> Section:
    robustness, time = study.result.robustness, study.time
    if robustness is None:
        return Section("worst-demand", "Worst demand")
    forecast = study.by_step("balance", ["zone", "kind"], "mean_mw")[robustness.zone, "demand"]
    supply, worst = np.array(robustness.supply_mw), np.array(robustness.worst_demand_mw)
    lines = (
        ("Forecast", forecast, {"color": INK, "width": 1.5, "dash": "dot"}),
        ("Scheduled supply", supply, {"color": BLUE, "width": 2}),
        ("Worst demand", worst, {"color": RED, "width": 2, "dash": "dash"}),
    )
    path = Chart(
        "worst-demand",
        f"The worst demand path in {robustness.zone}",
        f"No path in the set costs this schedule more. Its penalty is {money(robustness.worst_penalty)}.",
        [line(name, values, line=style) for name, values, style in lines],
        time.layout("MW"),
        time.table({"forecast_mw": forecast, "supply_mw": supply, "worst_demand_mw": worst}),
    )
    departure = Chart(
        "worst-demand-departure",
        "The same, less the forecast",
        "Where the worst demand is above the supply, there is a shortage.",
        [line(name, values - forecast, line=style) for name, values, style in lines[1:]],
        time.layout("MW", 260),
        time.table(
            {"supply_less_forecast_mw": supply - forecast, "worst_less_forecast_mw": worst - forecast}
        ),
    )
    rows = [[words(label), *rest] for label, *rest in penalty_rows(robustness)]
    listing = Listing(f"Over the demand set ({robustness.shape})", (), rows, [1], shown=len(rows))
    return Section("worst-demand", "Worst demand", charts=[path, departure], listings=[listing])


def information_section(study: Study) -> Section:
    value = study.result.value_of_information
    if value is None:
        return Section("information", "Value of information")
    rows = [["Mean cost with foresight", money(value.wait_and_see)]]
    rows += [[words(f"value {label}"), worth] for label, worth in information_rows(value)]
    releases = [[asset_name(asset), *rest, raised(unit)] for asset, *rest, unit in release_rows(value)]
    columns = ["Plant", "Planned", "With foresight", "Least", "Most", "Unit"]
    listings = [
        Listing("What it is worth", (), rows, [1]),
        Listing("First releases", columns, releases, range(1, 5)),
    ]
    lead = (
        "Perfect information is what knowing the future would save. The stochastic solution is what this "
        "plan saves against planning on the mean future."
    )
    return Section(
        "information", "Value of information", lead, listings=[each for each in listings if each.rows]
    )
