"""A case's scenarios: their pictures, the settings behind them, and their probabilities and values."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import Query, Response

from app.model.checks.report import spelled
from app.model.checks.wording import listed
from app.model.demand_set import DemandSet, PastErrors
from app.model.recipe import Recipe
from app.model.uncertainty import TwoStage
from app.services.editing import Document
from app.services.editing.outcomes import Alternatives, alternatives
from app.services.editing.series import drawn_by, uncertain_series
from app.services.errors import NotFoundError
from app.web.cases.opened import SHOW_AND_SAVE, OpenCase, Opened
from app.web.cases.pictures.canvas import Canvas
from app.web.cases.pictures.series import series_charts
from app.web.cases.pictures.structure import demand_set_charts, tree_charts
from app.web.cases.pictures.words import SOURCES, describe_uncertainty
from app.web.editor.building import group_of
from app.web.editor.parts import Entry, Group, Part
from app.web.editor.rows import Rows
from app.web.routing import page_router

router = page_router("/cases/{id}/scenarios")

MOST_OUTCOMES, MOST_VALUES = 2000, 5000
"""Beyond these, a spreadsheet is the better editor."""
_DATA = {
    "kind",
    "sources",
    "series",
    "history",
    "parameters",
    "paths",
    "covariance",
    "scenarios",
    "errors_mw",
}


@router.get("")
def scenarios(opened: Opened, series: str = "") -> Response:
    given, canvas = opened.document["scenario_set"], Canvas(opened.case)
    names = uncertain_series(given)
    series = series if series in names else next(iter(names), "")
    groups = list(enumerate(alternatives(given)))
    return opened.show(
        "scenarios",
        uncertainty=describe_uncertainty(canvas),
        names=names,
        series=series,
        charts=[
            *demand_set_charts(canvas),
            *(series_charts(canvas, series) if names else ()),
            *tree_charts(canvas),
        ],
        groups=[(n, each) for n, each in groups if len(each.outcomes) > 1 or each.is_whole_list],
        sources=[
            (listed(drawn_by(each)), SOURCES[each["kind"]]) for each in _given(opened).get("sources", [])
        ],
        has_settings=_settings(opened) is not None,
    )


@router.api_route("/settings", methods=SHOW_AND_SAVE)
def edit_settings(opened: Opened) -> Response:
    if (group := _settings(opened)) is None:
        raise NotFoundError("the case's scenarios have no settings")
    form, at, sources = opened.form, ("scenario_set", "uncertainty"), _given(opened).get("sources", [])
    form.add("uncertainty", group, _given(opened))
    for number, source in enumerate(getattr(opened.case.scenario_set.uncertainty, "sources", ())):
        fields = group_of(type(source), only=type(source).model_fields.keys() - _DATA)
        form.add(
            f"source{number}",
            replace(fields, label=f"Drawing {listed(source.names)}", hint=SOURCES[source.kind] + "."),
            sources[number],
        )

    def change(document: Document) -> str:
        new = document["scenario_set"]["uncertainty"] = form.read("uncertainty", *at)
        if sources:
            new["sources"] = [form.read(f"source{n}", *at, "sources", n) for n in range(len(sources))]
        return "Changed the scenarios' settings"

    return opened.edit(
        "scenario_form", change, f"{opened.links.case}/scenarios", title="Settings of the scenarios", note=""
    )


@router.api_route("/outcomes", methods=SHOW_AND_SAVE)
def edit_outcomes(opened: Opened, group: Annotated[int, Query(ge=0)] = 0) -> Response:
    groups = list(alternatives(opened.document["scenario_set"]))
    if group >= len(groups) or len(groups[group].outcomes) > MOST_OUTCOMES:
        raise NotFoundError(
            "the case has no such outcomes, or too many for a page; edit them in its workbook"
        )
    chosen, form, at = groups[group], opened.form, ("scenario_set", "uncertainty", *groups[group].path)
    rows, has_values = _outcome_rows(chosen, Canvas(opened.case))
    form.add("outcomes", rows, chosen.outcomes)

    def change(document: Document) -> str:
        whole: Any = document
        for key in at:
            whole = whole[key]
        if chosen.is_whole_list:
            whole[:] = form.read("outcomes", *at)
        else:
            for place, outcome in zip(chosen.places, form.read("outcomes"), strict=True):
                whole[place] = outcome
            for row, place in enumerate(chosen.places):
                form.stands_for(f"outcomes.{row}", f"Outcomes, row {row + 1}", spelled((*at, place)))
        return f"Changed the outcomes: {chosen.label}"

    note = "" if has_values else "There are too many values for a page. Change those in the case's workbook."
    return opened.edit(
        "scenario_form", change, f"{opened.links.case}/scenarios", title=chosen.label, note=note
    )


def _given(opened: OpenCase) -> Document:
    return opened.document["scenario_set"].get("uncertainty") or {}


def _settings(opened: OpenCase) -> Group | None:
    match given := opened.case.scenario_set.uncertainty:
        case Recipe():
            return group_of(Recipe, only=Recipe.model_fields.keys() - {"kind", "sources"})
        case TwoStage():
            return group_of(TwoStage, only=["demand_quantile"])
        case DemandSet(past_errors=None):
            group = group_of(DemandSet, only=[given.shape])
            return replace(
                group, hint="", parts={given.shape: replace(group.parts[given.shape], optional=False)}
            )
        case DemandSet():
            record = group_of(PastErrors, only=PastErrors.model_fields.keys() - _DATA)
            return Group(label="", parts={"past_errors": replace(record, label="Past errors", required=True)})
    return None


def _outcome_rows(chosen: Alternatives, canvas: Canvas) -> tuple[Rows, bool]:
    tables = [outcome.get("series", {}) for outcome in chosen.outcomes]
    names = list(dict.fromkeys(name for table in tables for name in table))
    size = sum(
        len(values) if isinstance(values, list) else 1 for table in tables for values in table.values()
    )
    parts: dict[str, Part] = {
        "name": Entry(label="Name", kind="text", is_fixed=not chosen.is_whole_list),
        "probability": Entry(label="Probability", kind="number"),
    }
    hint = "Give probabilities that add up to 1, or none to make the outcomes equally likely."
    if has_values := size <= MOST_VALUES:
        values = [Entry(label=name, unit=canvas.unit(name), kind="list", may_be_one=True) for name in names]
        keys = [str(number) for number in range(len(names))]
        parts["series"] = Group(
            label="", parts=dict(zip(keys, values, strict=True)), keys=dict(zip(keys, names, strict=True))
        )
        hint += " Put semicolons between the values of steps, and slashes between those of load blocks."
    is_fixed = not (has_values and chosen.is_whole_list)
    return Rows(
        label="Outcomes", hint=hint, row=Group(label="", parts=parts), required=True, fixed=is_fixed
    ), has_values
