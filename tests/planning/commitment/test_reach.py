"""Over a long horizon a unit's program forgets when a status began, and must lose nothing by it."""

import numpy as np
import pytest

from app.planning.commitment.unit.arrays import FREE, OFF, ON
from tests.support.decomposed import answers_at, random_prices, taken_apart
from tests.support.dispatching import one_unit_case
from tests.support.random_units import STRUCTURES, random_unit_case


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(4))
def test_a_short_reach_gives_the_answers_of_the_whole_horizon(monkeypatch, seed, structure):
    document, rng = random_unit_case(seed, structure, 4, 60, False), np.random.default_rng(seed)
    for number, unit in enumerate(document["system"]["thermal_units"].values()):
        if number % 2:
            unit["commitment"] |= {"max_starts_per_day": int(rng.integers(1, 3))}
    monkeypatch.setattr("app.planning.commitment.fleet.steps_to_forget", lambda _: 1)
    _, short = taken_apart(document)
    monkeypatch.setattr("app.planning.commitment.fleet.steps_within", lambda elapsed, _: len(elapsed))
    _, whole = taken_apart(document)
    for forced in (0, 0, 0.03, 0.03):
        spell = short.layout.points.step[short.layout.point] // rng.integers(1, 25)
        prices = random_prices(short, rng) * rng.choice([0.1, 1, 3], 60)[spell]
        drawn = rng.choice([OFF, ON, FREE], short.statuses.shape, p=[forced, forced, 1 - 2 * forced])
        statuses = np.where(short.statuses == FREE, drawn, short.statuses).astype(np.int8)
        found = answers_at(short, prices, statuses)
        assert found.value == pytest.approx(answers_at(whole, prices, statuses).value, abs=1e-6)
        chosen = np.where(np.isfinite(found.value)[:, None], found.vector[:, -len(short.points) :], statuses)
        assert found.value == pytest.approx(answers_at(whole, prices, chosen.astype(np.int8)).value, abs=1e-6)


def test_memory_grows_in_step_with_the_horizon():
    def size(held):
        return sum(map(size, held)) if isinstance(held, tuple) else np.asarray(held).nbytes

    def needed(steps):
        rules = {"min_up_hours": 8, "min_down_hours": 12, "ramp_up_mw_per_hour": 10}
        _, parts = taken_apart(one_unit_case([70] * steps, rules))
        return size(parts.fleet) + size(parts.programs().work)

    assert needed(2000) < 10.5 * needed(200)
