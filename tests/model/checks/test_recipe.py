import copy

import numpy as np
import pytest

from app.model.checks import parse_case, parse_scenario_set
from app.model.faults import InvalidInputError
from app.planning.uncertainty.generate import generate
from tests.support.recipes import fitted, given, history, outages, paths, recipe_set, river

RECORD = history(a=river(48))
SEASON = {"intercept": [1], "lags": [[0.5]], "covariance": [[1]]}
GAUSSIAN = {"kind": "gaussian", "series": "g"}


def subtrees(*lengths):
    def chain(length):
        return [
            {"name": f"n{n}", "series": {"a": 1}} | ({"parent": f"n{n - 1}"} if n else {})
            for n in range(length)
        ]

    nodes = [{"nodes": chain(length)} for length in lengths]
    return recipe_set(steps=3) | {"uncertainty": {"kind": "memory_loss", "subtrees": nodes}}


YEARS = {"kind": "resampled", "history": history(a=river(5))}
FAULTY = [
    (recipe_set(fitted(history(a=river(30)))), "history.series.a", "has 2 values for month 7 of the year"),
    (recipe_set(fitted(history(a=river(48), b=river(47)))), "series.b", "write null for a gap"),
    (recipe_set(fitted(history(start=1950, a=river(48)))), "history.start", "must be a time with its offset"),
    (recipe_set(fitted(history(a=[np.nan] * 48))), "series.a", "has no values"),
    (
        recipe_set(fitted(history(a=[-1, *river(47)]), noise="log_normal")),
        "series.a[0]",
        "choose normal noise",
    ),
    (recipe_set(fitted(RECORD), step={"hours": 24}), "history.period", "every step must be one month"),
    (recipe_set(fitted(RECORD, floor=2, ceiling=1)), "floor", "above the ceiling"),
    (recipe_set(fitted(RECORD), fitted(RECORD)), "sources[1]", "draws already"),
    (recipe_set(fitted(RECORD), known_steps=1), "series.a", "known_steps takes 1 step from it"),
    (recipe_set(fitted(RECORD), paths=4, tree={"scenarios": 5}), "tree.scenarios", "at most paths"),
    (recipe_set(fitted(RECORD), memory_loss_after_steps=[12]), "after_steps[0]", "below the horizon's 12"),
    (recipe_set(given(SEASON)), "recent_values.a", "needs 1 value"),
    (recipe_set(given(SEASON, SEASON)), "seasons", "needs 12, or 1"),
    (recipe_set(GAUSSIAN | {"covariance": [[1, 2], [2, 1]]}, steps=2), "covariance", "negative variance"),
    (recipe_set(GAUSSIAN | {"covariance": [[1]]}, steps=1), "series.g", "the mean of a gaussian source"),
    (recipe_set(GAUSSIAN | {"scenarios": [[1, 2], [2]]}, steps=2), "scenarios[1]", "one for each step"),
    (recipe_set(outages(), own={"share": 0.5}, known_steps=1), "series.share", "no whole number of the 3"),
    (recipe_set(paths([[1], [2], [3]]), steps=1), "uncertainty.paths", "write 3 or a multiple"),
    (recipe_set({"kind": "resampled", "history": history(a=river(11))}), "history", "is too short"),
    (recipe_set(fitted(RECORD), step={"hours": 2190}), "history.period", "or use a resampled source"),
    (recipe_set(YEARS, step={"hours": 168}), "history.period", "no step may be shorter than one month"),
    (recipe_set(YEARS, steps=2, step={"hours": 2190}), "history", "of steps 0 to 1 without a gap"),
    (subtrees(2, 2), "subtrees", "span 2 and 2 stages, but the horizon has 3"),
]


@pytest.mark.parametrize(("document", "path", "message"), FAULTY, ids=[each[2] for each in FAULTY])
def test_a_fault_is_named(document, path, message):
    with pytest.raises(InvalidInputError) as caught:
        parse_scenario_set(document)
    (fault,) = caught.value.faults
    assert fault.path.endswith(path)
    assert message in fault.message


def test_a_field_is_checked_against_all_that_can_be_drawn():
    def case(**fields):
        system = {"zones": {"z": {}}, "renewables": {"wind": {"zone": "z", "max_mw": "a"}}}
        return {"format_version": 1, "system": system, "scenario_set": recipe_set(fitted(RECORD, **fields))}

    with pytest.raises(InvalidInputError, match="can be drawn below 0; give its source a floor of 0"):
        parse_case(case())
    for fields in ({"floor": 0}, {"noise": "log_normal"}):
        assert parse_case(case(**fields)).scenario_set.generated_kind == "fan"


def places(value, path=()):
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value[:7]):
            yield (*path, key)
            if not (isinstance(key, int) and key and isinstance(part, float)):
                yield from places(part, (*path, key))


@pytest.mark.parametrize(
    "source",
    [
        fitted(history(a=river(36)), noise="log_normal", max_order=1, floor=0),
        given(SEASON | {"log_mean": [0]}, noise="log_normal", ceiling=9),
        {"kind": "resampled", "history": history(a=river(24)), "order": "historical"},
        GAUSSIAN | {"series": "a", "covariance": [[2, 1], [1, 2]]},
        GAUSSIAN | {"series": "a", "scenarios": [[2, 1], [1, 2]]},
        outages(series="a", failure_probability=[0.1, 0.2]),
        paths([[1, 2], [1, 3]], [0.5, 0.5], "a"),
    ],
    ids=lambda source: source["kind"],
)
def test_any_one_change_is_refused_or_generates_a_valid_set(source):
    shape = {"paths": 4, "known_steps": 1, "tree": {"scenarios": 2, "density": 0.5, "branch_at_stages": [1]}}
    sound = recipe_set(source, steps=2, own={"a": [1.0, 1.0]}, recent={"a": [1.0]}, **shape)
    outcomes = set()
    for path in places(sound):
        for wrong in (None, [], 0, -1, 1e15):
            parent = document = copy.deepcopy(sound)
            for key in path[:-1]:
                parent = parent[key]
            parent[path[-1]] = wrong
            try:
                checked = parse_scenario_set(document)
                scenario_set = generate(checked)[0] if checked.uncertainty else checked
            except InvalidInputError:
                outcomes.add("refused")
            else:
                assert parse_scenario_set(scenario_set.model_dump(mode="json")) == scenario_set, path
                outcomes.add("generated")
    assert outcomes == {"refused", "generated"}
