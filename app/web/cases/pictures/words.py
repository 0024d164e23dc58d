"""A horizon and its uncertainty in a few words."""

import math
from typing import NamedTuple

from app.model.checks.wording import counted
from app.model.demand_set import DemandSet
from app.model.recipe import Recipe
from app.model.timeline import Timeline
from app.reports.numbers import duration
from app.web.cases.pictures.canvas import Canvas

SOURCES = {
    "autoregressive": "An autoregressive model, which goes on from the latest values",
    "resampled": "Whole years of the history",
    "paths": "Given paths",
    "gaussian": "Normal errors around the forecast",
    "outages": "Random failures and repairs",
}
_KINDS = {
    "none": ("A known future", "Every series has one value for each step."),
    "fan": ("A fan", "Whole paths, which share their decisions until they part."),
    "tree": ("A tree", "The future branches, and each branch is decided once it is seen."),
    "memory_loss": ("Trees in a row", "Each tree follows every leaf of the one before."),
    "independent": ("Independent stages", "Each stage draws an outcome, whatever came before."),
    "markov": ("A Markov chain", "Each stage moves to a state, and draws one of its outcomes."),
    "two_stage": (
        "A plan, then one path",
        "The units' hours are fixed first; then one whole path is revealed.",
    ),
    "recipe": (
        "Drawn when it runs",
        "Each job draws the scenarios by a recipe. The same seed gives the same ones.",
    ),
    "demand_set": ("A set of demands", "One schedule must stand against every demand in the set."),
}


class Described(NamedTuple):
    title: str
    meaning: str
    scenarios: str


def describe_steps(timeline: Timeline) -> tuple[int, str]:
    """How many, and of what length."""
    lengths = dict.fromkeys(
        duration(float(each)) for each in (timeline.step_hours.min(), timeline.step_hours.max())
    )
    blocks = ", with load blocks" if timeline.slots > timeline.steps else ""
    return timeline.steps, f"of {' to '.join(lengths)}{blocks}"


def describe_uncertainty(canvas: Canvas) -> Described:
    scenario_set = canvas.case.scenario_set
    match given := scenario_set.uncertainty:
        case DemandSet():
            size = counted(len(given.scenarios), "demand") if given.scenarios else "Countless"
        case Recipe():
            size = _count(given.scenarios ** (len(given.memory_loss_after_steps) + 1))
        case _:
            size = _count(canvas.graph.tree_widths()[-1])
    return Described(*_KINDS[scenario_set.uncertainty_kind], size)


def _count(scenarios: int) -> str:
    if scenarios < 10**9:
        return f"{scenarios:,}"
    return (
        "10"
        + str(round(math.log10(scenarios))).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
        + " or so"
    )
