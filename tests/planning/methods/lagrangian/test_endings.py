"""How a run ends when it is stopped, when a block fails, and when the case cannot be met."""

from itertools import count

import pytest

from app.model.result import PlanningError
from app.planning.commitment.rest import Network, NoDualError
from app.planning.context import Observer
from app.planning.methods.lagrangian import method
from tests.support.dispatching import one_unit_case
from tests.support.random_units import random_unit_case
from tests.support.solving import solved

ALONE = {"zones": {"grid": {"demand_mw": "load"}}, "markets": {}}


def test_cancelling_at_any_moment_gives_an_audited_plan_or_says_there_is_none(monkeypatch):
    monkeypatch.setattr("app.planning.commitment.search._PATIENCE", 1)
    case, polls, endings = random_unit_case(21, "two_stage", quadratics=False), count(), set()
    optimum = solved(case, "lagrangian", Observer(cancelled=lambda: next(polls) < 0), gap=0, threads=1)
    total = next(polls)
    for last in [*range(0, total, total // 8), total - 2]:
        observer = Observer(cancelled=lambda asked=count(), last=last: next(asked) >= last)  # noqa: B008
        try:
            result = solved(case, "lagrangian", observer, gap=0, threads=1)
        except PlanningError as error:
            endings.add(error.failure.message)
        else:
            endings.add(result.termination)
            assert result.lower_bound - 1e-6 <= optimum.objective <= result.objective + 1e-6
    assert endings - {"gap"} == {"The run was cancelled before it had a plan.", "cancelled"}


def test_the_milp_takes_over_when_a_block_cannot_be_solved(monkeypatch):
    calls, solve = count(), Network.solve

    def fails_after_once(*arguments):
        if next(calls):
            raise NoDualError
        return solve(*arguments)

    monkeypatch.setattr(Network, "solve", fails_after_once)
    lake = {"zone": "grid", "max_mwh": 30, "max_output_mw": 30}
    case = one_unit_case([130], system={"energy_reservoirs": {"lake": lake}})
    case["scenario_set"]["initial_state"]["energy_reservoirs"] = {"lake": {"storage_mwh": 20}}
    result = solved(case, "lagrangian")
    assert (result.termination, result.objective) == ("gap", pytest.approx(100 * 10 + 10 * 50))
    assert "full MILP" in result.notes[0]


def test_a_gap_of_zero_is_closed_once_only_the_finest_tangents_are_left(monkeypatch):
    monkeypatch.setattr("app.planning.commitment.search._PATIENCE", 1)
    result = solved(
        one_unit_case([73.1], unit={"quadratic_costs": [{"cost_per_mw2h": 0.01}]}), "lagrangian", gap=0
    )
    assert result.objective == pytest.approx(731 + 0.01 * 73.1**2)
    assert (result.termination, result.gap > 1e-9) == ("optimal", True)


@pytest.mark.usefixtures("prices_alone")
@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(
    ("load", "rules", "system", "expected"),
    [
        ([80, 130], {}, {}, ("demand", 1, 30)),
        ([80, 80], {"startup_mw": 55}, {}, ("demand", 0, 25)),
        ([40, 90], {"ramp_up_mw_per_hour": 20}, {}, ("demand", 1, 30)),
        ([80, 10], {}, {}, ("demand", 1, 10)),  # half a unit would do
        ([80, 30], {"must_run": True}, {}, ("no surplus", 1, 10)),
        ([70, 90], {}, {"reserves": {"spinning": {"required_mw": 25}}}, ("reserve", 1, 15)),
    ],
)
def test_a_case_that_cannot_be_met_names_the_rule_the_step_and_the_mw(
    monkeypatch, is_large, load, rules, system, expected
):
    if is_large:
        monkeypatch.setattr(method, "_QUICK_TO_EXPLAIN", 0)
    with pytest.raises(PlanningError) as raised:
        solved(one_unit_case(load, rules, system=ALONE | system), "lagrangian")
    (found,) = raised.value.failure.violations
    assert (found.rule, found.step, pytest.approx(found.amount), found.unit) == (*expected, "MW")
    lacks_capacity = max(load) > 100 or bool(system)
    assert ("more may be missing" in raised.value.failure.message) == (is_large and lacks_capacity)
