"""How a run stops, resumes and spreads, and what it refuses."""

import io

import numpy as np
import pytest

from app.model.faults import InvalidInputError
from app.model.result import PlanningError
from app.planning.context import Observer
from tests.support.crew import solve_with_crew
from tests.support.forgetting import forgetting_case, wide_seasons
from tests.support.solving import case_of, independent, solved


def numbers(result):
    rows = [(row.lower_bound, row.objective) for row in result.convergence]
    return result.model_dump(exclude={"seconds", "convergence", "options"}), rows


def test_threads_and_other_workers_change_no_number(interior, in_pieces):
    case, options = forgetting_case(17, losses=2), {"cuts": "multiple", "gap": 1e-5}
    alone = numbers(solved(case, "l-shaped", threads=1, **options))
    assert numbers(solved(case, "l-shaped", threads=3, **options)) == alone
    assert numbers(solve_with_crew(case, "l-shaped", options)) == alone


@pytest.mark.parametrize("case", [wide_seasons(), forgetting_case(22, losses=2)], ids=["one", "nested"])
def test_a_resumed_run_goes_on_from_its_checkpoint(case, in_pieces):
    stored = io.BytesIO()
    keeper = Observer(offer_checkpoint=lambda snapshot: stored.tell() or np.savez(stored, **snapshot()))
    whole = solved(case, "l-shaped", keeper, gap=1e-6)
    stored.seek(0)
    resumed = solved(case, "l-shaped", Observer(resumed=dict(np.load(stored))), gap=1e-6)
    assert resumed.objective == pytest.approx(whole.objective, rel=2e-6)
    assert resumed.convergence[0].iteration == 2
    assert resumed.convergence[0].lower_bound >= whole.convergence[1].lower_bound - 1e-6 * abs(
        whole.objective
    )


@pytest.mark.parametrize("ending", ["cancelled", "iteration_limit"])
def test_a_run_cut_short_gives_its_best_audited_plan(ending, in_pieces):
    case, plans = wide_seasons(), []
    if ending == "cancelled":
        observer = Observer(lambda progress: plans.append(progress.objective), lambda: any(plans))
        result = solved(case, "l-shaped", observer, gap=0)
    else:
        result = solved(case, "l-shaped", gap=0, max_iterations=2)
    assert result.termination == ending
    assert result.lower_bound < solved(case, "extensive").objective < result.objective


def test_a_run_out_of_time_before_its_first_plan_says_so():
    with pytest.raises(PlanningError) as caught:
        solved(wide_seasons(), "l-shaped", time_limit_seconds=1e-9)
    assert caught.value.failure.kind == "no_plan"


def test_what_is_not_continuous_is_refused_by_name():
    case = wide_seasons()
    case["system"]["thermal_units"]["coal"] = {"zone": "grid", "max_mw": 9, "commitment": {}}
    case["system"]["peak_contracts"] = {"ejp": {"zone": "grid", "max_mw": 5, "all_or_nothing": True}}
    case["scenario_set"]["initial_state"] |= {
        "thermal_units": {"coal": {"on": False, "hours": 9}},
        "peak_contracts": {"ejp": {"storage_mwh": 50}},
    }
    with pytest.raises(
        InvalidInputError, match=r"committed units \(.?coal.*peak contracts \(.?ejp.*extensive"
    ):
        solved(case, "l-shaped")


def test_many_memory_losses_give_a_plan_after_one_pass(in_pieces):
    """The likely states miss the driest run of inflows, which the plan must survive too."""
    value = {"tranches": [{"value_per_hm3": 22_000, "up_to_hm3": 60}, {"value_per_hm3": 9000}]}
    tiers = [{"cost_per_mwh": 55, "max_mw": 15}, {"cost_per_mwh": 900}]
    system = {
        "zones": {"grid": {"demand_mw": 50, "shortage_tiers": tiers}},
        "reservoirs": {
            "top": {"max_hm3": 300, "inflow_m3s": "a", "final_value": value},
            "low": {"max_hm3": 25, "inflow_m3s": "b"},
        },
        "junctions": {"tail": {}},
        "waterways": {"river": {"upstream": "tail", "downstream": "low", "travel_hours": 30}},
        "hydro_plants": {
            "one": {"zone": "grid", "upstream": "top", "downstream": "tail", "mw_per_m3s": 1},
            "two": {"zone": "grid", "upstream": "low", "mw_per_m3s": 0.5},
        },
    }
    stores = {"top": {"storage_hm3": 110}, "low": {"storage_hm3": 12}}
    state = {"reservoirs": stores, "waterways": {"river": {"in_transit": []}}}
    stage = [{"a": a, "b": b} for a, b in ((4, 3), (13, 1), (22, 9), (47, 6))]
    case = case_of(system, 8, 168, state, uncertainty=independent(*[stage] * 8))
    result = solved(case, "l-shaped", max_iterations=2)
    assert result.audit.passed
    assert result.gap < 0.5


def test_freeing_the_later_solvers_changes_no_number(interior, monkeypatch):
    kept = numbers(solved(wide_seasons(), "l-shaped"))
    monkeypatch.setattr("app.planning.methods.l_shaped.work._MANY_NODES", 0)
    assert numbers(solved(wide_seasons(), "l-shaped")) == kept
