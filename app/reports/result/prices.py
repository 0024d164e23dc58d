"""What power and reserve are worth."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from app.model.checks.wording import counted
from app.model.result import Band
from app.reports.chart import INK, ORANGE, PINK, Chart
from app.reports.result.bands import SPREAD, columns_of, fan
from app.reports.result.study import Study
from app.reports.section import Choice, Section
from app.reports.time_axis import line


def price_section(study: Study) -> Section:
    result, dual = study.result, study.result.dual_prices
    zones = study.some(list(result.zone_prices), study.zone)
    reserves = study.some(list(result.reserve_prices), "")
    charts = [
        *_charts(study, "price", "Price in", zones, result.zone_prices, dual.zones if dual else {}),
        *_charts(
            study,
            "reserve",
            "Price of the reserve",
            reserves,
            result.reserve_prices,
            dual.reserves if dual else {},
        ),
    ]
    lead = f"What one more MWh of demand would cost. {SPREAD * study.is_spread}"
    if result.tables["commitment"].rows:
        lead += " The price takes it as fixed which units are on, so it leaves out starts."
    if len(zones) < len(result.zone_prices) and study.zone not in zones:
        lead += f" These are the first {len(zones)} of {counted(len(result.zone_prices), 'zone')}."
    if len(reserves) < len(result.reserve_prices):
        lead += (
            f" Only the first {len(reserves)} of {counted(len(result.reserve_prices), 'reserve')} are drawn."
        )
    choice = None
    if len(zones) < len(result.zone_prices):
        choice = Choice("zone", "Zone", "All zones", list(result.zone_prices), study.zone)
    return Section("prices", "Prices", lead * bool(charts), small_charts=charts, choice=choice)


def _charts(
    study: Study,
    word: str,
    title: str,
    names: Sequence[str],
    bands: Mapping[str, Band],
    dual: Mapping[str, list[float]],
) -> Iterator[Chart]:
    for name in names:
        values, reading = bands[name], ""
        traces, columns = (
            fan(values, "Price", ORANGE if word == "price" else PINK),
            columns_of(values, values.unit),
        )
        if name in dual:
            traces.append(line("With starts", dual[name], line={"color": INK, "width": 1.5, "dash": "dot"}))
            columns[f"with starts ({values.unit})"] = np.array(dual[name])
            reading = "The dotted line is the price that proved the bound, which counts starts."
        layout = study.time.layout(f"Money {values.unit}", 260, {"rangemode": "tozero"})
        key = f"{word}-{list(bands).index(name) + 1}"
        yield Chart(key, f"{title} {name}", reading, traces, layout, study.time.table(columns))
