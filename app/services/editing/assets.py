"""Renaming and removing assets, together with what else in the case names them."""

from collections.abc import Iterator

from app.services.editing import Document

_ZONES, _PLACES = ("zones",), ("reservoirs", "junctions")
REFERS_TO = {
    **dict.fromkeys(("zone", "from_zone", "to_zone", "zones"), _ZONES),
    **dict.fromkeys(("upstream", "downstream", "intake", "outlet"), _PLACES),
    "fuel": ("fuels",),
    "mwh_per_hm3": ("reservoirs",),
    "energy_reservoirs": ("energy_reservoirs",),
}
"""The fields of assets that hold names, with the kinds of asset that they may name."""


def users_of(document: Document, kind: str, name: str) -> list[tuple[str, str]]:
    """The kind and name of each asset that names this one."""
    return list(dict.fromkeys(user for user, _, _ in _references(document, kind, name)))


def rename_asset(document: Document, kind: str, old: str, new: str) -> None:
    """It keeps its place in the order. No asset of the kind may be called `new`."""
    for _, asset, field in list(_references(document, kind, old)):
        if isinstance(asset[field], dict):
            _rename_key(asset[field], old, new)
        elif isinstance(asset[field], list):
            asset[field] = [new if each == old else each for each in asset[field]]
        else:
            asset[field] = new
    for table in _tables(document, kind):
        _rename_key(table, old, new)
    uncertainty = document["scenario_set"].get("uncertainty") or {}
    if kind == "zones" and uncertainty.get("zone") == old:
        uncertainty["zone"] = new


def remove_asset(document: Document, kind: str, name: str) -> None:
    """With its initial state. Whatever else names it is left for the checks to report."""
    del document["system"][kind][name]
    document["scenario_set"].get("initial_state", {}).get(kind, {}).pop(name, None)


def _references(document: Document, kind: str, name: str) -> Iterator[tuple[tuple[str, str], Document, str]]:
    fields = [field for field, kinds in REFERS_TO.items() if kind in kinds]
    for other_kind, assets in document["system"].items():
        for other, asset in assets.items() if isinstance(assets, dict) else ():
            for field in fields:
                value = asset.get(field)
                if value == name or (isinstance(value, list | dict) and name in value):
                    yield (other_kind, other), asset, field


def _tables(document: Document, kind: str) -> list[Document]:
    """All that is keyed by the names of this kind."""
    scenario_set = document["scenario_set"]
    cuts = [cut for cost in scenario_set.get("future_costs", []) for cut in cost["cuts"]]
    owners = [document["system"], scenario_set.get("initial_state", {}), *cuts]
    return [owner[kind] for owner in owners if kind in owner]


def _rename_key(table: Document, old: str, new: str) -> None:
    entries = [(new if key == old else key, value) for key, value in table.items()]
    table.clear()
    table.update(entries)
