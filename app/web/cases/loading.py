"""Loading series, or their history, from a file."""

from fastapi import Response

from app.model.checks import parse_case
from app.model.checks.wording import counted, listed
from app.model.faults import InvalidInputError
from app.services.editing import Document
from app.services.editing.history import set_history
from app.services.editing.series import drawn_by, series_names, sources_of, uncertain_series
from app.web.cases.opened import SHOW_AND_SAVE, Opened
from app.web.cases.pictures.canvas import Canvas
from app.web.cases.pictures.series import series_charts
from app.web.editor.parts import Entry
from app.web.editor.series_file import SeriesFile
from app.web.routing import page_router

router = page_router("/cases/{id}/series")

_USE = Entry(
    label="Use it as",
    kind="choice",
    default="Values for the case's steps",
    choices=[
        ("resampled", "A history, to draw whole years from"),
        ("autoregressive", "A history, to fit a model and draw from that"),
    ],
    hint="Units are converted, and energy and volume are kept over the case's steps. "
    "A history replaces the scenarios of its series.",
)
MOST_NAMED = 3


@router.api_route("/load", methods=SHOW_AND_SAVE)
def load_series(opened: Opened, name: str | None = None) -> Response:
    form, given, horizon = opened.form, opened.document["scenario_set"], opened.case.scenario_set.horizon
    drawn = (
        source["kind"] for source in sources_of(given) if source.get("history") and name in drawn_by(source)
    )
    form.add("use", _USE, next(drawn, None))
    file = SeriesFile(form, opened.document["system"], series_names(given))

    def change(document: Document) -> str:
        table, use = (
            file.read(opened.posted.files("file"), horizon.time_zone, name, may_add=True),
            form.read("use"),
        )
        if use:
            history = table.history(units=file.units, names=file.targets).model_dump(
                mode="json", exclude_none=True
            )
            history["series"] = {file.targets[column]: values for column, values in history["series"].items()}
            set_history(document["scenario_set"], use, history)
        else:
            fitted = table.on_steps(horizon, file.units, file.targets)
            series = document["scenario_set"].setdefault("series", {})
            series |= {file.targets[column]: values for column, values in fitted.items()}
        names = list(file.targets.values())
        what = listed(names) if len(names) <= MOST_NAMED else counted(len(names), "series", "series")
        return f"Loaded {'the history of ' if use else ''}{what} from {opened.posted.files('file')[0].name}"

    back = opened.links.series(name) if name else f"{opened.links.case}/series"
    values = {"file": file, "name": name, "uncertain": uncertain_series(given)}
    if not form.is_posted or opened.posted.text("then"):
        return opened.edit("load", change, back, preview=None, **values)
    preview, document = None, opened.draft()
    try:
        change(document)
        preview = series_charts(Canvas(parse_case(document)), next(iter(file.targets.values())))[:1]
    except InvalidInputError as error:
        form.show(error.faults)
    return opened.show("load", 200, form=form, back=back, is_stale=False, preview=preview, **values)
