"""How the plan was found and checked."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from app.model.result import Result
from app.reports.chart import BLUE, ORANGE, Chart, axis, layout
from app.reports.options import option_rows
from app.reports.result.study import Study
from app.reports.rows.verdict import notes_of, verdict_rows
from app.reports.section import Listing, Section
from app.reports.wording import method_name

_FEWEST_POINTS, _MOST_POINTS = 3, 500


def proof_section(study: Study) -> Section:
    result = study.result
    _, *rows = verdict_rows(result)
    method = ". ".join(filter(None, [method_name(result.method), result.method_reason]))
    return Section(
        "proof",
        "How it was found and checked",
        "The audit replays the plan against the case and recomputes its cost, with no help from the solver. "
        "It does not check the bound, the water values or the prices.",
        charts=list(_convergence(result)),
        listings=[
            Listing("The solve", (), [["Method", method], *rows], shown=12),
            Listing("Options", (), option_rows(result.options)),
        ],
    )


def notes_section(study: Study) -> Section:
    return Section("notes", "Notes", remarks=notes_of(study.result))


def _convergence(result: Result) -> Iterator[Chart]:
    rows = result.convergence
    if len(rows) < _FEWEST_POINTS:
        return
    traces, late = [], []
    for name, field, style in (
        ("Cost of the best plan" if result.gap is not None else "Cost", "objective", {"color": ORANGE}),
        ("Proven bound", "lower_bound", {"color": BLUE, "dash": "dash"}),
    ):
        points = [(row.seconds, value) for row in rows if (value := getattr(row, field)) is not None]
        if points:
            kept = np.unique(np.linspace(0, len(points) - 1, _MOST_POINTS).round().astype(int))
            x, y = np.array(points)[kept].T
            late += y[len(y) // 4 :].tolist()
            mode = "lines+markers" if len(kept) < 30 else "lines"
            shape = {"type": "scatter", "mode": mode, "name": name, "line": style | {"shape": "hv"}}
            traces.append(
                shape
                | {"x": x.round(3).tolist(), "y": y.tolist(), "hovertemplate": "%{y:,.8~r} after %{x} s"}
            )
    if not traces:
        return
    reading = "The best possible cost lies above the bound, and no higher than that of any plan."
    values, room = [y for trace in traces for y in trace["y"]], max(late) - min(late)
    y_axis = axis("Cost")
    if 0 < 10 * room < max(values) - min(values):
        y_axis["range"] = [min(late) - 2 * room, max(late) + 2 * room]
        reading += " The earliest values are off the scale."
    columns = ("phase", "seconds", "iteration", "lower_bound", "objective")
    data = pa.table({name: [getattr(row, name) for row in rows] for name in columns})
    yield Chart(
        "convergence",
        "Convergence",
        reading,
        traces,
        layout(axis("Seconds", rangemode="tozero"), y_axis, 280, showlegend=True),
        data,
    )
