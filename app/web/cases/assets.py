"""Browsing a case's assets, and adding, changing and deleting one."""

from typing import Annotated

from fastapi import Depends, Response

from app.model.checks.schema import fields_of
from app.model.checks.wording import shown
from app.services.editing import Document
from app.services.editing.assets import REFERS_TO, remove_asset, users_of
from app.services.editing.series import series_names
from app.services.errors import NotFoundError
from app.web.cases.asset_form import apply_form, fill_form
from app.web.cases.browsing import PageNumber, find
from app.web.cases.kinds import KINDS, Kind
from app.web.cases.opened import SHOW_AND_SAVE, OpenCase, Opened
from app.web.editor.labels import label_of
from app.web.editor.typed import series_text
from app.web.routing import page_router

router = page_router("/cases/{id}/assets")
_CURVES = ("cost_curve", "quadratic_costs")


def _kind(kind: str) -> Kind:
    if kind not in KINDS:
        raise NotFoundError(f"there is no kind of asset called {shown(kind)}")
    return KINDS[kind]


OfKind = Annotated[Kind, Depends(_kind)]


@router.get("")
def first_kind(opened: Opened) -> Response:
    system = opened.document["system"]
    return list_assets(opened, KINDS[max(KINDS, key=lambda key: len(system.get(key, ())))])


@router.get("/{kind}")
def list_assets(opened: Opened, of: OfKind, search: str = "", page: PageNumber = 1) -> Response:
    assets, fields = getattr(opened.case.system, of.key), fields_of(of.model)
    found = find(assets, search, page)
    return opened.show(
        "assets",
        kind=of,
        counts=[(kind, len(getattr(opened.case.system, key))) for key, kind in KINDS.items()],
        found=found,
        curved=[name for name in found.names if any(getattr(assets[name], key, None) for key in _CURVES)],
        columns=[(*label_of(key), key in REFERS_TO) for key in of.columns],
        rows={
            name: [getattr(assets[name], fields[key].attribute) for key in of.columns] for name in found.names
        },
    )


@router.api_route("/{kind}/new", methods=SHOW_AND_SAVE)
def add_asset(opened: Opened, of: OfKind, like: str | None = None) -> Response:
    return _edit(opened, of, None, like)


@router.api_route("/{kind}/edit", methods=SHOW_AND_SAVE)
def edit_asset(opened: Opened, of: OfKind, name: str) -> Response:
    return _edit(opened, of, name, name)


@router.api_route("/{kind}/delete", methods=SHOW_AND_SAVE)
def delete_asset(opened: Opened, of: OfKind, name: str) -> Response:
    def change(document: Document) -> str:
        remove_asset(document, of.key, name)
        return f"Deleted the {of.noun} {name}"

    _require(opened.document, of, name)
    users = users_of(opened.document, of.key, name)
    back = f"{opened.links.case}/assets/{of.key}"
    return opened.edit("delete", change, back, noun=of.noun, section=of.title, name=name, users=users)


def _edit(opened: OpenCase, kind: Kind, name: str | None, source: str | None) -> Response:
    if source is not None:
        _require(opened.document, kind, source)
    fill_form(opened.form, opened.document, kind, name, source)
    return opened.edit(
        "asset",
        lambda document: apply_form(opened.form, document, kind, name),
        f"{opened.links.case}/assets/{kind.key}",
        kind=kind,
        name=name,
        series=[series_text(each) for each in series_names(opened.document["scenario_set"])],
    )


def _require(document: Document, kind: Kind, name: str) -> None:
    if name not in document["system"].get(kind.key, {}):
        raise NotFoundError(f"the case has no {kind.noun} called {shown(name)}")
