"""What to do in the first step."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from app.model.checks.wording import counted
from app.reports.numbers import duration, figure, percent
from app.reports.result.study import Names, Study, TableReader, grouped
from app.reports.rows.commitment import MOST_NAMES, commitment_rows
from app.reports.rows.decisions import UNITS, Assets, busiest, first_decisions, quantity_label
from app.reports.section import Listing, Section
from app.reports.wording import raised, words

MOST_OUTCOMES = 5
SHOWN = 5
_NARROW = 4  # columns, of a table that can stand beside another
# Water first: it is what a planner decides, and what cannot be taken back.
_KINDS = (
    "hydro_plants",
    "energy_reservoirs",
    "thermal_units",
    "storage_units",
    "pumps",
    "markets",
    "reservoirs",
)
_KEYS = ["kind", "name", "quantity"]

Columns = dict[str, dict[Names, float]]
"""By heading, each decision's value."""


def now_section(study: Study) -> Section:
    result = study.result
    lead = f"For the {duration(result.steps[0].hours)} from {study.when(0)}."
    if kinds := first_decisions(result):
        if study.case.scenario_set.uncertainty_kind == "two_stage":
            lead += (
                " Which units run is fixed now. Their output is the plan's own, and will follow what happens."
            )
        tables = [_decisions(kind, kinds[kind]) for kind in sorted(kinds, key=_place)]
        listings = [each for each in (*_switching(study), *tables) if each.rows]
        return _section("What to do now", lead + " Nothing is to run." * (not listings), listings)
    if result.objective_kind == "relaxation":
        title, why = "The first step, with foresight", "Each scenario acts on its own future."
    else:
        title, why = "What to do now", "It depends on how this step turns out."
    if not (columns := _by_outcome(study)):
        columns = over_outcomes(study.read)
        why += " The result's table of the first stage has each outcome."
    return _section(title, f"{lead} {why}", list(_alternatives(columns)))


def _section(title: str, lead: str, listings: list[Listing]) -> Section:
    narrow = [each for each in listings if len(each.columns) <= _NARROW]
    wide = [each for each in listings if len(each.columns) > _NARROW]
    return Section("now", title, lead, listings=narrow, wide_listings=wide)


def _switching(study: Study) -> Iterator[Listing]:
    state = study.case.scenario_set.initial_state
    rows = [[words(label), text] for label, text in commitment_rows(study.result, state)]
    yield Listing("Committed units", (), rows)
    changes = [
        [name, "Start" if unit["on"][0] else "Stop"]
        for name, unit in study.result.schedule.get("thermal_units", {}).items()
        if unit.get("on") and name in state.thermal_units and unit["on"][0] != state.thermal_units[name].on
    ]
    if len(changes) > MOST_NAMES:  # the rows above then name only some
        yield Listing(
            "All starts and stops", ["Name", "Now"], sorted(changes, key=lambda row: row[1]), shown=SHOWN
        )


def _heading(quantity: str) -> str:
    name, _, unit = quantity.rpartition("_")
    if not name:
        return words(quantity)
    return f"{'Storage after' if name == 'storage' else words(name)}, {raised(UNITS[unit])}"


def _place(kind: str) -> int:
    return _KINDS.index(kind) if kind in _KINDS else len(_KINDS)


def _decisions(kind: str, assets: Assets) -> Listing:
    keys, busy = busiest({name: {key: round(x, 3) for key, x in now.items()} for name, now in assets.items()})
    rows = [[name, *map(figure, now.values())] for name, now in busy.items()]
    idle = f"{counted(len(assets) - len(busy), 'other')} at zero." if len(assets) > len(busy) else ""
    return Listing(words(kind), ["Name", *map(_heading, keys)], rows, range(1, len(keys) + 1), idle, SHOWN)


def _by_outcome(study: Study) -> Columns:
    """Empty if there are too many to show, or the first stage only commits units."""
    scenarios = study.read("first_stage", ["scenario"])["scenario"].unique()
    if len(scenarios) > MOST_OUTCOMES or study.case.scenario_set.uncertainty_kind == "two_stage":
        return {}
    table = study.read("first_stage", ["scenario", "label", "probability", *_KEYS, "step", "hours", "value"])
    columns: Columns = {}
    for scenario in scenarios:
        rows = table.filter(pc.and_(pc.equal(table["scenario"], scenario), pc.equal(table["step"], 0)))
        names, group = grouped(rows, _KEYS)
        hours = rows["hours"].to_numpy()
        means = np.bincount(group, rows["value"].to_numpy() * hours) / np.bincount(group, hours)
        label = f"{rows['label'][0].as_py()} ({percent(rows['probability'][0].as_py())})"
        label += f", scenario {scenario}" * (label in columns)
        columns[label] = dict(zip(names, means.tolist(), strict=True))
    return columns


def over_outcomes(read: TableReader) -> Columns:
    table = read("operation", [*_KEYS, "step", "block", "mean", "min", "max"])
    table = table.filter(pc.and_(pc.equal(table["step"], 0), table["block"].is_null()))
    names, _ = grouped(table, _KEYS)
    return {
        label: dict(zip(names, table[column].to_pylist(), strict=True))
        for label, column in (("Mean", "mean"), ("Least", "min"), ("Most", "max"))
    }


def _alternatives(columns: Columns) -> Iterator[Listing]:
    kinds: dict[str, list[tuple[str, str, list[float]]]] = defaultdict(list)
    for kind, name, quantity in next(iter(columns.values())):
        values = [round(column[kind, name, quantity], 3) for column in columns.values()]
        if any(values):
            kinds[kind].append((name, quantity, values))
    for kind in sorted(kinds, key=_place):
        rows = [
            [f"{name}: {raised(quantity_label(key))}", *map(figure, values)]
            for name, key, values in kinds[kind]
        ]
        yield Listing(words(kind), ["Decision", *columns], rows, range(1, len(columns) + 1), shown=SHOWN)
