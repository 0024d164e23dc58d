"""Gives series a history, from which a recipe draws their scenarios."""

from app.model.checks.wording import listed, shown
from app.model.faults import Fault, InvalidInputError
from app.services.editing import Document
from app.services.editing.series import drawn_by, uncertain_series


def set_history(scenario_set: Document, kind: str, history: Document) -> None:
    """It takes the place of whatever made its series uncertain. A source of that kind keeps its settings."""
    names, given = set(history["series"]), scenario_set.get("uncertainty") or {}
    if given.get("kind") != "recipe":
        if given.get("kind") == "demand_set":
            raise _refusal("a case with a set of demands can have no history")
        _require_all(uncertain_series(scenario_set), names, "the case's scenarios")
        given = scenario_set["uncertainty"] = {"kind": "recipe", "sources": []}
    sources = given["sources"]
    replaced = [place for place, source in enumerate(sources) if names & set(drawn_by(source))]
    for place in replaced:
        _require_all(drawn_by(sources[place]), names, "the draws that it would replace")
    alike = next((sources[place] for place in replaced if sources[place]["kind"] == kind), {"kind": kind})
    new = {key: value for key, value in alike.items() if key != "parameters"} | {"history": history}
    sources[:] = [source for place, source in enumerate(sources) if place not in replaced]
    sources.insert(replaced[0] if replaced else len(sources), new)
    if kind != "autoregressive":
        for name in names:
            scenario_set.get("initial_state", {}).get("recent_values", {}).pop(name, None)


def _require_all(together: list[str], names: set[str], what: str) -> None:
    if others := [shown(name) for name in together if name not in names]:
        raise _refusal(f"{what} also give {listed(others)}; load one history for them all")


def _refusal(message: str) -> InvalidInputError:
    return InvalidInputError([Fault(path="", message=message)])
