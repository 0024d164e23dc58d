import pytest

from benchmarks.cases import build
from tests.support import textbook
from tests.support.solving import solved

HALF_TAIL = {"cvar_weight": 0.5, "tail_probability": 0.66}
HALF_WORST = {"cvar_weight": 0.5, "tail_probability": 0}

# Each with half a unit in its last published digit, or the tolerance its source states. Revenue is negative.
TEXTBOOK = {
    "1": (textbook.problem_1(), 8333.3333, 5e-5),
    "2": (textbook.problem_2(), 10625, 5e-3),
    "3": (textbook.problem_3(), 8072.917, 5e-4),
    "4": (textbook.problem_4(), 10, 1e-6),
    "5": (textbook.problem_5(False, False), -835, 1e-3),
    "5 inflows": (textbook.problem_5(True, False), -838.33, 1e-2),
    "5 prices": (textbook.problem_5(False, True), -851.8, 1e-2),
    "5 both": (textbook.problem_5(True, True), -855, 1),
    "5 cvar": (textbook.problem_5(True, True, HALF_TAIL), -828.157, 1),
    "5 worst": (textbook.problem_5(True, True, HALF_WORST), -780.867, 1),
    "7": (textbook.problem_7(False), 682.91, 5e-3),
    "9": (textbook.problem_9(), 186.17387, 5e-6),
}


@pytest.mark.parametrize("method", ["extensive", "sddp"])
@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook_optimum(name, method):
    case, optimum, tolerance = TEXTBOOK[name]
    result = solved(case, method)
    cost = result.objective if result.cost.risk_adjusted is None else result.cost.risk_adjusted
    assert cost == pytest.approx(optimum, abs=tolerance)
    assert result.lower_bound == pytest.approx(optimum, abs=tolerance)


@pytest.mark.parametrize("solver", ["highs", "piqp", "ortools"])
@pytest.mark.parametrize("name", ["3", "5 cvar", "9"])
def test_each_back_end_finds_the_optimum(name, solver):
    case, optimum, tolerance = TEXTBOOK[name]
    result = solved(case, "extensive", solver=solver)
    assert result.statistics["solver"].startswith(solver)
    assert result.objective == pytest.approx(optimum, abs=tolerance)


@pytest.mark.parametrize("method", ["extensive", "sddp"])
def test_textbook_6_with_its_hundred_thousand_scenarios(method):
    assert solved(textbook.problem_6(), method).lower_bound == pytest.approx(-1.471, abs=1e-3)


def test_textbook_7_with_random_inflows_passes_the_published_bound():
    result = solved(textbook.problem_7(True), "sddp")
    assert 268.4137 < result.lower_bound < result.objective_interval.high


def test_textbook_9_has_the_published_first_stage_and_foresight_bound():
    schedule = solved(textbook.problem_9(), "extensive").schedule
    assert schedule["thermal_units"]["plant"]["output_mw"] == pytest.approx([30])
    assert schedule["energy_reservoirs"]["lake"]["output_mw"] == pytest.approx([60])
    assert schedule["energy_reservoirs"]["lake"]["storage_mwh"] == pytest.approx([54.432])
    assert solved(textbook.problem_9(), "wait-and-see").lower_bound == pytest.approx(180, abs=5)


BRAZIL = [("brazil-3", 782_309.07), ("brazil-3-risk", 1_138_228.53)]


@pytest.mark.parametrize(("name", "optimum"), BRAZIL)
def test_brazil_by_the_extensive_form(reference_data, name, optimum):
    result = solved(build(name, reference_data), "extensive")
    assert result.objective == pytest.approx(optimum, rel=1e-6)
    assert result.gap < 1e-6


@pytest.mark.parametrize(("name", "optimum"), BRAZIL)
def test_brazil_by_sddp_at_default_options(reference_data, name, optimum):
    result = solved(build(name, reference_data), "sddp")
    assert result.lower_bound == pytest.approx(optimum, rel=1e-5)
    assert result.audit.scenarios == 82**2


def test_brazil_over_ten_years_reaches_its_bound_on_the_compiled_path(reference_data):
    result = solved(build("brazil-120", reference_data), "sddp", max_iterations=250, simulation_paths=200)
    assert 181e6 < result.lower_bound < result.objective_interval.high
    assert result.statistics["highs_solves"] < 1e-4 * result.statistics["compiled_solves"]
