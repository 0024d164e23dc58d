"""Which units run when."""

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.checks.wording import counted
from app.reports.chart import BLUE, Chart, Trace, plain, tint
from app.reports.result.study import Study
from app.reports.section import Section
from app.reports.time_axis import line

_NAMED_ROWS = 45
_ROW_HEIGHT = 16
_SURE = 1 - 1e-9
_SHADES = (
    ("On", _SURE, np.inf, 1.0),
    ("On in half of the scenarios or more", 0.5, _SURE, 0.55),
    ("On in fewer", 1 - _SURE, 0.5, 0.22),
)


def commitment_section(study: Study) -> Section:
    if not study.result.tables["commitment"].rows:
        return Section("commitment", "Commitment")
    on = {name: row for (name,), row in study.by_step("commitment", ["name"], "probability_on").items()}
    count = np.sum(list(on.values()), axis=0)
    title = "Units on, on average" if (np.abs(count - count.round()) > 1e-6).any() else "Units on"
    total = Chart(
        "units-on",
        title,
        f"Out of {counted(len(on), 'committed unit')}.",
        [line(title, count, line={"color": BLUE, "width": 2})],
        study.time.layout("Units", 200, {"rangemode": "tozero"}),
        study.time.table({"units_on": count}),
    )
    return Section("commitment", "Commitment", charts=[_rows(study, on), total])


def _rows(study: Study, on: dict[str, Floats]) -> Chart:
    """Among many units, those that never switch are counted and not drawn."""
    always = [name for name, row in on.items() if row.min() >= _SURE]
    never = [name for name, row in on.items() if row.max() < 1 - _SURE]
    reading, hours = (
        "A row for each unit, shaded while it is on. Those that run longest are at the top.",
        study.time.hours,
    )
    shown, steady = list(on), {*always, *never}
    if len(on) > _NAMED_ROWS and 0 < len(steady) < len(on):
        shown = [name for name in on if name not in steady]
        reading += f" Left out are {len(always):,} that are on throughout and {len(never):,} that stay off."
    shown.sort(key=lambda name: (-round(float(on[name] @ hours), 6), int(on[name].argmax())))
    chance, names = np.array([on[name] for name in shown]), [plain(name) for name in shown]
    traces = [
        _bars(label, (chance >= low) & (chance < high), study.time.edges, names, opacity)
        for label, low, high, opacity in _SHADES
    ]
    traces = [trace for trace in traces if trace["x"]]
    y = {"range": [len(shown) - 0.5, -0.5], "showgrid": False, "zeroline": False, "showticklabels": False}
    if is_named := len(shown) <= _NAMED_ROWS:
        y |= {"showticklabels": True, "tickvals": list(range(len(shown))), "ticktext": names}
    else:
        reading += " Point at a bar for its unit."
    layout = study.time.layout(
        "" if is_named else counted(len(shown), "unit"),
        100 + _ROW_HEIGHT * len(shown) if is_named else 600,
        y,
        hovermode="closest",
        barmode="overlay",
        showlegend=any(trace["name"] != "On" for trace in traces),
    )
    data = study.time.table({f"{name} (chance of being on)": row for name, row in on.items()})
    return Chart("commitment", "Which units run", reading, traces, layout, data)


def _bars(label: str, shaded: Bools, edges: Floats, names: list[str], opacity: float) -> Trace:
    """One bar for each unbroken run."""
    change = np.diff(shaded.astype(int), axis=1, prepend=0, append=0)
    (rows, first), (_, end) = np.nonzero(change > 0), np.nonzero(change < 0)
    return {
        "type": "bar",
        "orientation": "h",
        "name": label,
        "y": rows.tolist(),
        "base": edges[first].round(6).tolist(),
        "x": (edges[end] - edges[first]).round(6).tolist(),
        "width": 0.75 if len(names) <= 3 * _NAMED_ROWS else 1,
        "marker": {"color": tint(BLUE, opacity), "line": {"width": 0}},
        "hovertext": [names[row] for row in rows],
        "hoverinfo": "text",
    }
