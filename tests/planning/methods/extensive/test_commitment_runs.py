"""How runs with integers end: gaps, risk, limits, and cases that cannot be met."""

import pytest

from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.result import PlanningError
from app.planning.context import Observer
from app.planning.registry import admit
from tests.support.dispatching import one_unit_case
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import solved

ALONE = {"zones": {"grid": {"demand_mw": "load"}}, "markets": {}}


def fan(kind, *loads):
    return {"kind": kind, "paths": [{"series": {"load": load}} for load in loads]}


@pytest.mark.parametrize("structure", STRUCTURES)
def test_both_solvers_agree_and_foresight_is_no_dearer(structure):
    document = random_unit_case(1, structure, steps=4)
    highs, scip = (solved(document, "extensive", solver=solver) for solver in ("highs", "ortools"))
    assert max(highs.gap, scip.gap) <= 1e-4
    assert max(highs.lower_bound, scip.lower_bound) <= min(highs.objective, scip.objective) + 1e-6
    foresight = solved(document, "wait-and-see", threads=1)
    assert foresight.lower_bound <= highs.objective + 1e-6
    assert foresight.termination in ("optimal", "gap")
    assert solved(document, "wait-and-see", threads=3).objective == foresight.objective


def test_foresight_chooses_a_commitment_for_each_path():
    document = one_unit_case([0], uncertainty=fan("two_stage", [0], [100]))
    assert solved(document, "extensive").objective == pytest.approx((400 + 1000) / 2)
    foresight = solved(document, "wait-and-see")
    assert (foresight.objective, foresight.lower_bound) == pytest.approx((500, 500))


def test_a_late_start_is_made_only_where_it_is_needed():
    document = one_unit_case([0], {"late_start": True}, uncertainty=fan("two_stage", [0], [100]))
    assert solved(document, "extensive").objective == pytest.approx(500)


@pytest.mark.parametrize(("weight", "cost"), [(0, (600 + 1000) / 2), (1, 400 + 1000)])
def test_risk_can_pay_for_keeping_a_unit_on(weight, cost):
    rules = {"start_cost": 600, "startup_mw": 100}
    document = one_unit_case(
        [0, 0],
        rules,
        {"on": True, "output_mw": 40},
        uncertainty=fan("fan", [0, 0], [0, 100]),
        risk={"cvar_weight": weight, "tail_probability": 0.5},
    )
    result = solved(document, "extensive")
    assert result.schedule["thermal_units"]["coal"]["on"] == [weight]
    assert result.objective == pytest.approx(cost)


@pytest.mark.parametrize("seed", [1, 4, 7, 31])
def test_scenarios_that_risk_gives_no_weight_still_claim_their_true_cost(seed):
    document = random_unit_case(seed, "tree", steps=4)
    document["scenario_set"]["risk"] = {"cvar_weight": 1, "tail_probability": 0.3 * (seed % 2)}
    result = solved(document, "extensive")
    assert (result.audit.passed, result.gap <= 1e-4) == (True, True)
    assert "no weight" in result.notes[0]


def test_cancelling_returns_the_best_plan_so_far():
    heard = []
    observer = Observer(heard.append, lambda: any(row.objective is not None for row in heard))
    document = random_unit_case(2, "deterministic", units=12, steps=24, extras=False, quadratics=False)
    result = solved(document, "extensive", observer, gap=0)
    assert (result.termination, result.audit.passed) == ("cancelled", True)
    assert result.lower_bound < result.objective
    assert result.convergence[-1].objective == pytest.approx(result.objective)


def test_piqp_is_refused_for_integers():
    with pytest.raises(InvalidInputError, match=r"options\.solver.*piqp does not take committed units"):
        admit(parse_case(one_unit_case([90])), "extensive", {"solver": "piqp"})


@pytest.mark.parametrize("method", ["extensive", "wait-and-see"])
@pytest.mark.parametrize(
    ("load", "fields", "expected"),
    [
        ([80, 130], {}, ("system.zones.grid", "demand", 1, 30)),
        ([80, 80], {"rules": {"startup_mw": 55}}, ("system.zones.grid", "demand", 0, 25)),
        ([40, 90], {"rules": {"ramp_up_mw_per_hour": 20}}, ("system.zones.grid", "demand", 1, 30)),
        ([80, 10], {}, ("system.zones.grid", "demand", 1, 10)),  # half a unit would do
        ([80, 30], {"rules": {"must_run": True}}, ("system.zones.grid", "no surplus", 1, 10)),
        ([70, 90], {"reserve": 25}, ("system.reserves.spinning", "reserve", 1, 15)),
    ],
)
def test_a_case_that_cannot_be_met_names_the_step_the_rule_and_the_mw(method, load, fields, expected):
    reserves = {"spinning": {"required_mw": fields["reserve"]}} if "reserve" in fields else {}
    document = one_unit_case(load, fields.get("rules", {}), system=ALONE | {"reserves": reserves})
    with pytest.raises(PlanningError) as raised:
        solved(document, method)
    (found,) = raised.value.failure.violations
    assert (found.asset, found.rule, found.step, pytest.approx(found.amount), found.unit) == (*expected, "MW")


def test_an_amount_found_with_units_partly_on_says_that_it_may_be_too_small():
    document = one_unit_case([40, 90] + [60] * 200, {"ramp_up_mw_per_hour": 20}, system=ALONE)
    with pytest.raises(PlanningError, match="partly on, so more may be missing") as raised:
        solved(document, "extensive")
    assert 0 < sum(found.amount for found in raised.value.failure.violations) < 30


def test_must_run_is_named_when_an_outage_and_a_minimum_time_defeat_it():
    paths = [
        {"name": name, "series": {"share": [1, share, 1]}} for name, share in (("whole", 1), ("broken", 0))
    ]
    document = one_unit_case(
        [80, 80, 80],
        {"must_run": "needed", "min_down_hours": 2},
        {"on": True, "hours": 0, "output_mw": 40},
        {"availability": "share", "min_mw": "least"},
        series={"needed": [1, 0, 1], "least": [40, 40, 30]},
        uncertainty={"kind": "fan", "paths": paths},
    )
    with pytest.raises(PlanningError) as raised:
        solved(Case.model_validate(document), "extensive")  # past the checks, which see most such conflicts
    (found,) = raised.value.failure.violations
    assert (found.rule, found.step, found.scenario) == ("must_run", 2, "stage 1: broken")
    assert found.amount == pytest.approx(30)
