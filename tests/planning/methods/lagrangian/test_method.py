import json
import subprocess
import sys

import pytest

from app.examples import example_document
from app.formats.case import read_case
from app.model.result import PlanningError
from app.planning.context import Observer
from tests.support.machine import require
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import report, solved


def optimum_of(case, gap=1e-4):
    try:
        return solved(case, "extensive", gap=gap)
    except PlanningError as error:
        return error.failure


@pytest.mark.usefixtures("prices_alone")
@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(10))
def test_bound_and_plan_enclose_the_milp_optimum(seed, structure):
    case = random_unit_case(seed, structure)
    optimum = optimum_of(case)
    if hasattr(optimum, "kind"):
        with pytest.raises(PlanningError, match="No plan keeps every hard rule"):
            solved(case, "lagrangian")
        return
    result, slack = solved(case, "lagrangian", gap=1e-3), 1e-6 * max(1, abs(optimum.objective))
    assert all(row.lower_bound <= optimum.objective + slack for row in result.convergence)
    assert result.objective >= optimum.lower_bound - slack


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(20, 23))
def test_branching_closes_what_prices_cannot(seed, structure):
    case = random_unit_case(seed, structure, quadratics=False)
    result = solved(case, "lagrangian", gap=0)
    assert result.termination == "gap"
    assert result.objective == pytest.approx(optimum_of(case, gap=0).objective, rel=2e-6)


def rts(reference_data, day="2020-01-27"):
    return read_case(reference_data / "pglib-uc" / "rts_gmlc" / f"{day}.json")


# The best cost known and the best bound known, from the peers listed with the data.
PGLIB = [
    ("rts_gmlc/2020-01-27", 0.01, 1_228_693.63, 1_231_862.61),
    ("rts_gmlc/2020-12-23", 0.005, 2_707_207.03, 2_707_458.25),
    ("ca/Scenario400_reserves_1", 0.001, 33_587.51, 33_591.70),
    ("ferc/2015-04-01_hw", 0.001, 20_953_549.61, 20_958_667.83),
]


@pytest.mark.parametrize(("name", "gap", "best_bound", "best_cost"), PGLIB)
def test_pglib_plans_pass_the_outside_referee(reference_data, tmp_path, name, gap, best_bound, best_cost):
    source, referee = (
        reference_data / "pglib-uc" / f"{name}.json",
        reference_data.parent / "tools" / "check_pglib.py",
    )
    require(referee.exists(), "there is no tools/check_pglib.py beside the reference data")
    result = solved(read_case(source), gap=gap)
    assert (result.method, result.termination, result.notes) == ("lagrangian", "gap", [])
    assert result.gap <= gap
    assert result.lower_bound <= best_cost
    assert result.objective >= best_bound
    (tmp_path / "result.json").write_text(result.model_dump_json())
    verdict = subprocess.run([sys.executable, referee, source, tmp_path / "result.json"], capture_output=True)
    assert json.loads(verdict.stdout)["faults"] == []


def test_threads_change_no_number(reference_data):
    cases = [
        (rts(reference_data, "2020-12-23"), 0.005),
        (example_document("east-germany", scenarios=3), 0.005),
    ]
    for case, gap in cases:
        one, three = (report(case, "lagrangian", gap=gap, threads=threads) for threads in (1, 3))
        timings = {"seconds", "options", "convergence"}
        assert one.result.model_dump(exclude=timings) == three.result.model_dump(exclude=timings)


def test_a_third_of_east_germanys_units_start_or_stop():
    found = report(example_document("east-germany", scenarios=5), "lagrangian", gap=0.005)
    rows = found.tables["commitment"].to_pylist()
    switching = {row["name"] for row in rows if row["probability_start"] + row["probability_stop"] > 0}
    assert found.result.gap <= 0.005
    assert len(switching) >= 25 / 3


def test_earlier_prices_give_a_better_first_bound(reference_data):
    cold = solved(rts(reference_data), "lagrangian")
    warm = solved(rts(reference_data), "lagrangian", start_prices=cold.dual_prices.model_dump())
    assert warm.convergence[0].lower_bound == pytest.approx(cold.lower_bound, rel=1e-9)
    assert cold.convergence[0].lower_bound < 0.99 * cold.lower_bound


def test_cancelling_after_the_first_plan_returns_it(reference_data):
    seen = []
    observer = Observer(seen.append, lambda: any(progress.objective for progress in seen))
    result = solved(rts(reference_data), "lagrangian", observer, gap=0)
    assert (result.termination, result.audit.passed) == ("cancelled", True)
    assert result.objective == pytest.approx(next(row.objective for row in seen if row.objective))
    assert 0 < result.gap < 0.05


def test_a_limit_before_the_first_plan_says_so(reference_data):
    with pytest.raises(PlanningError, match="reached its time limit before it had a plan"):
        solved(rts(reference_data), "lagrangian", time_limit_seconds=1e-6)
