import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.result import PlanningError
from app.planning.context import Observer
from app.planning.registry import admit
from tests.support.crew import solve_with_crew
from tests.support.random_cases import random_case
from tests.support.solving import solved

METHOD = "progressive-hedging"
OPTIONS = {"group_size": 3, "gap": 1e-6}


@pytest.fixture(scope="module")
def case():
    return parse_case(random_case(13, "independent", risk=False))


@pytest.fixture(scope="module")
def plain(case):
    return solved(case, METHOD, threads=1, **OPTIONS)


def numbers(result):
    return result.model_dump(exclude={"seconds", "convergence", "options"})


def test_threads_and_other_workers_change_no_number(case, plain):
    assert numbers(solved(case, METHOD, threads=3, **OPTIONS)) == numbers(plain)
    assert numbers(solve_with_crew(case, METHOD, OPTIONS)) == numbers(plain)


def test_a_cancelled_run_gives_its_best_plan_and_resumes_where_it_was(case, plain):
    saved = []
    stopping = Observer(
        offer_checkpoint=lambda snapshot: saved.append(snapshot()), cancelled=lambda: len(saved) > 6
    )
    first = solved(case, METHOD, stopping, **OPTIONS)
    assert (first.termination, first.audit.passed) == ("cancelled", True)
    assert first.lower_bound < plain.objective < first.objective

    second = solved(case, METHOD, Observer(resumed=saved[-1]), **OPTIONS)
    assert second.convergence[0].iteration == first.statistics["iterations"] == 6
    assert second.convergence[0].lower_bound == pytest.approx(first.lower_bound)
    assert second.convergence[0].objective == pytest.approx(first.objective)
    assert second.objective == pytest.approx(plain.objective, rel=1e-5)
    assert second.statistics["iterations"] <= plain.statistics["iterations"] + 6


def test_a_run_stopped_before_its_first_plan_says_so(case):
    with pytest.raises(PlanningError, match="time limit before it had a plan"):
        solved(case, METHOD, time_limit_seconds=1e-6)


def test_the_further_decisions_must_not_look_ahead_the_more_they_cost():
    case = example_document("first-plan")
    results = [solved(case, METHOD, non_anticipative_steps=steps, gap=1e-6) for steps in range(5)]
    costs = [result.objective for result in results]
    assert costs[0] == pytest.approx(solved(case, "wait-and-see").objective, rel=1e-6)
    assert costs[-1] == pytest.approx(solved(case, "extensive").objective, rel=1e-6)
    assert costs[0] < costs[2] < costs[3]
    assert [result.objective_kind for result in results] == 3 * ["relaxation"] + 2 * ["exact"]
    assert results[1].gap is None
    assert "This is a relaxation: from step 1 on" in results[1].notes[0]
    assert not results[0].schedule.get("thermal_units")
    assert len(results[1].schedule["thermal_units"]["gas"]["output_mw"]) == 1


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (lambda: example_document("east-germany", 2), r"does not take committed units \('"),
        (lambda: random_case(1, risk=True), "does not take a risk measure"),
        (lambda: random_case(1, risk=False, features=["all_or_nothing"]), "all-or-nothing"),
        (lambda: example_document("quebec-8", 2), "memory_loss"),
    ],
)
def test_what_it_cannot_honour_is_refused_by_name(document, words):
    with pytest.raises(InvalidInputError, match=words):
        admit(parse_case(document()), METHOD)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"penalty_growth": 1.2}, "is for a geometric penalty"),
        ({"non_anticipative_steps": 169}, "at most 168"),
        ({"non_anticipative_steps": 30}, "must end with a stage, as 24 or 48 does"),
    ],
)
def test_options_that_do_not_fit_the_case_are_refused(options, words):
    document = example_document("first-plan")
    document["scenario_set"] |= {"uncertainty": None, "series": {"inflow": 1, "demand": 1}}
    document["scenario_set"]["horizon"] |= {
        "steps": [{"count": 168, "hours": 1}],
        "steps_per_stage": [24] * 7,
    }
    with pytest.raises(InvalidInputError, match=words):
        admit(parse_case(document), METHOD, options)
