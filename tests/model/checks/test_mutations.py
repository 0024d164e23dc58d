"""Whatever is put wherever in a case, it is either refused in words or safe to use."""

import copy
import json
import math
import random

import numpy as np
import pytest

from app.model.checks import parse_case, parse_scenario_set, parse_system
from app.model.faults import InvalidInputError
from app.model.graph import ScenarioGraph
from app.model.result import PlanningError
from app.planning.registry import admit
from app.planning.run import run
from app.planning.size import Size
from tests.support.faulty_cases import UNCERTAINTIES, sound_case
from tests.support.random_features import FEATURES, UNIT_FEATURES
from tests.support.random_units import STRUCTURES, random_unit_case

NUMBERS = [0, -0.0, 1, -1, 2, 0.5, 24, 5e-324, 1e-9, 1e6, 1e15, -1e15, 2**63, 10**400, math.nan, math.inf]
TEXTS = ["", " ", "1", "a\x00", "\ud800", "x" * 300, "{0}", "month", "upper", "fork", "dry", "inflow", "wind"]
OTHERS = [None, True, False, [], {}, [[]], [{}], [None], [[[1]]], [1, 2], {"": {}}, {"kind": []}]


def places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def mutate(document, rng):
    spots = list(places(document))
    (parent, key), (donor, donor_key) = rng.choice(spots), rng.choice(spots)
    alike = NUMBERS if isinstance(parent[key], int | float) else TEXTS
    match rng.randrange(8):
        case 0:
            del parent[key]
        case 1:
            parent[key] = copy.deepcopy(donor[donor_key])
        case 2 if isinstance(parent, dict):
            parent[rng.choice([*TEXTS, f"{key}s", str(donor_key)])] = parent.pop(key)
        case 2:
            parent.insert(key, copy.deepcopy(parent[key]))
        case 3 | 4:
            parent[key] = copy.deepcopy(rng.choice(NUMBERS + TEXTS + OTHERS))
        case _:
            parent[key] = rng.choice(alike)


def mutants(kind, seed, count):
    rng = random.Random(f"{kind} {seed}")
    for number in range(count):
        structure = kind.removeprefix("units, ")
        features = (FEATURES + UNIT_FEATURES) * (number % 2)
        document = (
            sound_case(kind)
            if structure == kind
            else random_unit_case(number, structure, 2, 3, features=features)
        )
        for _ in range(rng.choice([1, 1, 1, 2, 6])):
            if document:
                mutate(document, rng)
        yield document


def attempt(parse, document):
    try:
        return parse(document)
    except InvalidInputError as error:
        faults = error.faults
    assert faults
    assert all(fault.message and str(fault).isprintable() for fault in faults)
    return None


def assert_usable(document, case):
    graph = ScenarioGraph.of(case.scenario_set)
    assert len(graph.stages) == graph.timeline.stages
    assert graph.timeline.slot_hours.min() > 0
    assert len(graph.timeline.step_starts()) == graph.timeline.steps
    assert all(np.isfinite(values).all() for values in graph.series.values())
    assert Size.of(case).scenarios >= 1
    stored = json.dumps(case.document(), ensure_ascii=False, allow_nan=False).encode()
    assert b"\\u0000" not in stored
    assert parse_case(json.loads(stored)) == case
    assert parse_system(document["system"]) == case.system
    assert parse_scenario_set(document["scenario_set"]) == case.scenario_set


@pytest.mark.parametrize("kind", [*UNCERTAINTIES, *(f"units, {structure}" for structure in STRUCTURES)])
def test_a_mutant_is_refused_or_usable(kind):
    accepted = 0
    for document in mutants(kind, seed=0, count=300):
        if case := attempt(parse_case, document):
            accepted += 1
            assert_usable(document, case)
        else:
            attempt(parse_system, document.get("system"))
            attempt(parse_scenario_set, document.get("scenario_set"))
    assert 10 < accepted < 150


def outcome_of_solving(case):
    try:
        return run(case, admit(case, options={"threads": 1})).result.audit.passed
    except PlanningError as error:
        return str(error)


@pytest.mark.parametrize("kind", UNCERTAINTIES)
def test_an_accepted_mutant_gets_a_plan_or_a_reason(kind):
    cases = [attempt(parse_case, document) for document in mutants(kind, seed=1, count=100)]
    outcomes = [outcome_of_solving(case) for case in cases if case]
    assert True in outcomes
    assert all(outcomes)
