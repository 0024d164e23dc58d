"""The charts of one series, whatever makes it uncertain."""

from statistics import NormalDist
from zoneinfo import ZoneInfo

import numpy as np

from app.model.graph import ScenarioGraph
from app.model.quantiles import quantile
from app.model.recipe import Gaussian, GivenPaths, History, Recipe
from app.model.timeline import advance
from app.model.uncertainty import Fan
from app.reports.chart import BLUE, GREY, Chart, tint
from app.reports.time_axis import TimeAxis, line
from app.web.cases.pictures.branching import chances, some_paths
from app.web.cases.pictures.canvas import Canvas, Curves

MOST_PATHS = 20
_ENDS = {"5 %": 0.05, "95 %": 0.95}
_LIKE_PERIODS = {"hour": 1.0, "week": 365.2425 * 24 / 52}


def series_charts(canvas: Canvas, name: str) -> list[Chart]:
    given, source, graph = canvas.case.scenario_set, None, None
    if isinstance(given.uncertainty, Recipe):
        source = next((each for each in given.uncertainty.sources if name in each.names), None)
    elif given.uncertainty_kind not in ("none", "demand_set"):
        graph = canvas.graph
    if isinstance(source, GivenPaths):
        fan = Fan(kind="fan", paths=source.paths)
        graph = ScenarioGraph.of(given.model_copy(update={"uncertainty": fan}))
    history = getattr(source, "history", None)
    charts = [_history(canvas, name, history)] if history else []
    if graph and (len(graph.series[name]) > 1 or name not in given.series):
        curves = _scenarios(canvas, name, graph)
    elif isinstance(source, Gaussian):
        curves = _gaussian(canvas, source)
    elif name in given.series and (not history or isinstance(given.series[name], list)):
        curves = _own(canvas, name, is_drawn=source is not None)
    else:
        return charts
    return [*charts, canvas.chart("series", name, canvas.unit(name), curves)]


def _own(canvas: Canvas, name: str, is_drawn: bool) -> Curves:
    slots, firsts = canvas.slots(name), canvas.timeline.first_slot[:-1]
    low, high = np.minimum.reduceat(slots, firsts), np.maximum.reduceat(slots, firsts)
    limits = {} if np.array_equal(low, high) else {"Lowest block": low, "Highest block": high}
    reading = "The mean of each step's blocks. " if limits else ""
    if is_drawn:
        reading += "Scenarios are drawn in place of these values, but for any known steps."
    return Curves("Value", canvas.by_step(slots), limits, reading)


def _scenarios(canvas: Canvas, name: str, graph: ScenarioGraph) -> Curves:
    values, weights = canvas.by_step(graph.series[name]), chances(graph)
    limits = {end: quantile(values, weights, level) for end, level in _ENDS.items()}
    paths = np.take_along_axis(values, some_paths(graph, MOST_PATHS), axis=0)
    thin = {"line": {"color": tint(GREY, 0.7), "width": 1}, "hoverinfo": "skip", "legendgroup": "paths"}
    behind = [
        line("Some scenarios", path, False, showlegend=at == 0, **thin) for at, path in enumerate(paths)
    ]
    reading = "The mean of the scenarios, and the band that holds nine in ten."
    return Curves("Mean", (values * weights).sum(axis=0), limits, reading, behind)


def _gaussian(canvas: Canvas, source: Gaussian) -> Curves:
    if source.scenarios:
        mean, deviation = np.mean(source.scenarios, axis=0), np.std(source.scenarios, axis=0, ddof=1)
    else:
        mean = canvas.by_step(canvas.slots(source.series))
        deviation = np.sqrt(np.diag(source.covariance or []).clip(0))
    scores = {end: NormalDist().inv_cdf(level) for end, level in _ENDS.items()}
    limits = {end: np.clip(mean + score * deviation, *source.limits) for end, score in scores.items()}
    reading = "The forecast, and the band that holds nine draws in ten while nothing is known yet."
    return Curves("Forecast", mean, limits, reading)


def _history(canvas: Canvas, name: str, history: History) -> Chart:
    values, zone = np.array(history.series[name], dtype=float), canvas.time.time_zone
    start = history.start.astimezone(ZoneInfo(zone))
    if history.period == "hour" or history.weeks_per_year:
        hours = np.full(len(values), _LIKE_PERIODS[history.period])
    else:
        edges = [advance(start, history.period, count).timestamp() for count in range(len(values) + 1)]
        hours = np.diff(edges) / 3600
    time, reading = TimeAxis.of(start, hours, zone), "The record that the scenarios are drawn from."
    traces = [line("History", values, line={"color": BLUE, "width": 1})]
    layout = time.layout(canvas.unit(name), y={"rangemode": "tozero"}, showlegend=False)
    return Chart("history", f"History of {name}", reading, traces, layout, time.table({name: values}))
