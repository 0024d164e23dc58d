"""Browsing a case's series, and adding, changing and deleting one."""

from dataclasses import replace

from fastapi import Response

from app.model.checks.wording import shown
from app.services.editing import Document
from app.services.editing.series import (
    drawn_by,
    remove_series,
    scale_series,
    series_names,
    sources_of,
    uncertain_series,
)
from app.services.errors import NotFoundError
from app.web.cases.browsing import PageNumber, find
from app.web.cases.opened import SHOW_AND_SAVE, OpenCase, Opened
from app.web.cases.pictures.canvas import Canvas
from app.web.cases.pictures.series import series_charts
from app.web.editor.parts import Entry
from app.web.routing import page_router

router = page_router("/cases/{id}/series")

_NAME = Entry(label="Name", kind="text", required=True)
_VALUES = Entry(
    label="Values",
    kind="column",
    may_be_one=True,
    hint="A line for each step, or one number for them all. Paste a column from a spreadsheet, "
    "or one for each load block.",
)
_RECENT = Entry(
    label="Recent values",
    kind="list",
    hint="Those before the horizon, the latest last, with semicolons between. Scenarios go on from them.",
)
_FACTOR = Entry(label="Multiply by", kind="number", default=1.0, hint="1.1 raises it by a tenth.")


@router.get("")
def list_series(opened: Opened, search: str = "", page: PageNumber = 1) -> Response:
    given = opened.document["scenario_set"]
    found, uncertain = find(series_names(given), search, page), uncertain_series(given)
    return opened.show("series_list", found=found, canvas=Canvas(opened.case), uncertain=uncertain)


@router.api_route("/new", methods=SHOW_AND_SAVE)
def add_series(opened: Opened) -> Response:
    form = opened.form
    form.add("name", _NAME)
    form.add("values", replace(_VALUES, required=True))

    def change(document: Document) -> str:
        given = document["scenario_set"]
        if name := form.read_name(series_names(given), "series"):
            _set_values(opened, given, name, is_needed=True)
        return f"Added the series {name}"

    back, canvas = f"{opened.links.case}/series", Canvas(opened.case)
    return opened.edit("series", change, back, name=None, charts=[], is_uncertain=False, canvas=canvas)


@router.api_route("/edit", methods=SHOW_AND_SAVE)
def edit_series(opened: Opened, name: str) -> Response:
    form, given, canvas = opened.form, _require(opened, name), Canvas(opened.case)
    is_uncertain = name in uncertain_series(given)
    form.add("values", replace(_VALUES, unit=canvas.unit(name)), given.get("series", {}).get(name))
    form.add("factor", _FACTOR)
    if any(source["kind"] == "autoregressive" and name in drawn_by(source) for source in sources_of(given)):
        form.add("recent", _RECENT, given.get("initial_state", {}).get("recent_values", {}).get(name))

    def change(document: Document) -> str:
        _set_values(opened, document["scenario_set"], name, is_needed=not is_uncertain)
        if "recent" in form.parts:
            _set_recent(opened, document["scenario_set"], name)
        if (factor := form.read("factor")) in (None, 1):
            return f"Changed the series {name}"
        if isinstance(factor, float) and 0 < factor <= 1e9:
            scale_series(document["scenario_set"], name, factor)
        else:
            form.refuse("factor", _FACTOR.label, "must be a number above 0, and at most 1e9")
        return f"Multiplied the series {name} by {_FACTOR.text(factor)}"

    values = {"name": name, "charts": series_charts(canvas, name), "is_uncertain": is_uncertain}
    return opened.edit("series", change, opened.links.series(name), canvas=canvas, **values)


@router.api_route("/delete", methods=SHOW_AND_SAVE)
def delete_series(opened: Opened, name: str) -> Response:
    def change(document: Document) -> str:
        remove_series(document["scenario_set"], name)
        return f"Deleted the series {name}"

    _require(opened, name)
    users = Canvas(opened.case).users(name)
    return opened.edit(
        "delete",
        change,
        f"{opened.links.case}/series",
        noun="series",
        section="Series",
        name=name,
        users=users,
    )


def _set_values(opened: OpenCase, given: Document, name: str, is_needed: bool) -> None:
    if (values := opened.form.read("values", "scenario_set", "series", name)) is not None:
        given.setdefault("series", {})[name] = values
    elif not is_needed:
        given.get("series", {}).pop(name, None)
    elif not opened.form.texts.get("values", "").strip():
        opened.form.refuse("values", "Values", "are missing")


def _set_recent(opened: OpenCase, given: Document, name: str) -> None:
    values = opened.form.read("recent", "scenario_set", "initial_state", "recent_values", name)
    if values is None:
        given.get("initial_state", {}).get("recent_values", {}).pop(name, None)
    else:
        given.setdefault("initial_state", {}).setdefault("recent_values", {})[name] = values


def _require(opened: OpenCase, name: str) -> Document:
    given: Document = opened.document["scenario_set"]
    if name not in series_names(given):
        raise NotFoundError(f"the case has no series called {shown(name)}")
    return given
