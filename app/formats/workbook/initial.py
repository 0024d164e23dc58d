"""A sheet has an asset's initial state in the asset's own row, and a case has it in the scenario set."""

from typing import Any

from app.formats.workbook.layout import INITIAL, STATE_KINDS
from app.model.checks.report import Path

Document = dict[str, Any]


def move_state_to_assets(document: Document) -> None:
    state = document["scenario_set"].get("initial_state", {})
    for kind in STATE_KINDS:
        for name, entry in state.pop(kind, {}).items():
            document["system"][kind][name][INITIAL] = entry


def move_state_from_assets(document: Document) -> None:
    for kind in STATE_KINDS:
        assets = document["system"].get(kind)
        for name, asset in assets.items() if isinstance(assets, dict) else ():
            if INITIAL in asset:
                state = document["scenario_set"].setdefault("initial_state", {})
                state.setdefault(kind, {})[name] = asset.pop(INITIAL)


def path_in_case(path: Path) -> Path:
    """For a place in the sheets' arrangement."""
    if len(path) > 3 and path[0] == "system" and path[3] == INITIAL:
        return ("scenario_set", "initial_state", *path[1:3], *path[4:])
    return path
