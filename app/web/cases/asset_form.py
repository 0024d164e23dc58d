"""The form of one asset with its state at the start, and the change that it makes."""

from dataclasses import replace
from typing import Any

from app.reports.numbers import number_text
from app.services.editing import Document
from app.services.editing.assets import REFERS_TO, rename_asset
from app.web.cases.kinds import Kind
from app.web.editor.building import group_of
from app.web.editor.form import Form
from app.web.editor.labels import SHARE, label_of
from app.web.editor.parts import Entry

_NAME = Entry(label="Name", kind="text", required=True)
_STATE_HINTS = {
    "thermal_units": "For a unit with on/off decisions.",
    "waterways": "For one with a travel time.",
}


def fill_form(form: Form, document: Document, kind: Kind, name: str | None, source: str | None) -> None:
    """With the values of the asset `source`, if any."""
    system, states = document["system"], document["scenario_set"].get("initial_state", {})
    choices = {
        field: [(each, each) for key in kinds for each in system.get(key, {})]
        for field, kinds in REFERS_TO.items()
    }
    group = replace(group_of(kind.model, choices), required=True)
    fresh = {"zone": choices["zone"][0][0]} if "zone" in group.parts and len(choices["zone"]) == 1 else {}
    form.add("name", _NAME, name)
    form.add("asset", group, system.get(kind.key, {}).get(source, fresh))
    if kind.state_model:
        start = replace(group_of(kind.state_model), label="At the start", required=True)
        hint = _STATE_HINTS.get(kind.key, start.hint)
        form.add("state", replace(start, hint=hint), states.get(kind.key, {}).get(source))


def apply_form(form: Form, document: Document, kind: Kind, old: str | None) -> str:
    assets = document["system"].setdefault(kind.key, {})
    # With a stand-in for a name that is refused, the other fields can still be checked.
    name = form.read_name(assets.keys() - {old}, kind.noun) or old or "(no name)"
    if old is not None and name != old:
        rename_asset(document, kind.key, old, name)
    before, scenario_set = assets.get(name, {}), document["scenario_set"]
    assets[name] = form.read("asset", "system", kind.key, name)
    changes = _differences(before, assets[name], "")
    if kind.state_model:
        start = form.read("state", "scenario_set", "initial_state", kind.key, name)
        states = scenario_set.get("initial_state", {}).get(kind.key, {})
        if _has_state(kind, assets[name], start, states.get(name)):
            changes += _differences(states.get(name, {}), start, "initial ")
            scenario_set.setdefault("initial_state", {}).setdefault(kind.key, states)[name] = start
        else:
            states.pop(name, None)
    if old is None:
        return f"Added the {kind.noun} {name}"
    if name != old:
        return f"Changed the {kind.noun} {old}, now called {name}"
    match changes:  # named, so that the copies of a case can be told apart
        case [(prefix, key, float(value))]:
            label, unit = label_of(key)
            label = label if label[:2].isupper() else label[:1].lower() + label[1:]
            amount = number_text(value) if unit in ("", SHARE) else f"{number_text(value)} {unit}"
            return f"Set the {prefix}{label} of {name} to {amount}"
    return f"Changed the {kind.noun} {name}"


def _differences(before: Document, after: Document, prefix: str) -> list[tuple[str, str, Any]]:
    return [(prefix, key, after.get(key)) for key in before | after if before.get(key) != after.get(key)]


def _has_state(kind: Kind, asset: Document, start: Document, before: Any) -> bool:
    if kind.key == "thermal_units":
        return asset.get("commitment") is not None
    return kind.key != "waterways" or bool(
        asset.get("travel_hours") or start["in_transit"] or start == before
    )
