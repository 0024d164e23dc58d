"""Looks for holes in the audit with a solver: whatever a looser formulation gains, the audit must see."""

from collections import Counter

from app.model.checks import parse_case
from tests.support.call_sites import sites_in
from tests.support.loosening import ASSETS, Loosening
from tests.support.mixed_cases import mixed_case
from tests.support.random_features import UNIT_FEATURES
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import case_of
from tests.support.worked.plans import evaluate

# By function, the calls whose limits all follow from others: they only tighten a relaxation, or have none.
IMPLIED = Counter(["_keep_under", "_wind_down", "along_curve", "_switching", "_pay_excess", "_delayed"])


def documents():
    for seed in (0, 60, 120, 360, 108, 63, 123):
        document = mixed_case(seed)
        document["scenario_set"].pop("risk", None)
        for unit in document["system"]["thermal_units"].values():
            unit.pop("quadratic_costs", None)
        yield document
    for seed in (0, 1, 3, 4, 6, 7, 8, 10, 16, 32):
        features = UNIT_FEATURES[: seed % 4]
        yield random_unit_case(seed, STRUCTURES[seed % 3], 2, 4, False, quadratics=False, features=features)
    yield random_unit_case(0, "deterministic", 2, 3, False)
    held = {
        "zone": "z",
        "max_mw": 9,
        "cost_per_mwh": 5,
        "commitment": {"levels": [{"output_mw": 9, "min_hours": 2}]},
    }
    system = {"zones": {"z": {"surplus_cost_per_mwh": 0}}, "thermal_units": {"held": held}}
    yield case_of(system, 2, state={"thermal_units": {"held": {"on": True, "hours": 1, "output_mw": 9}}})
    system = {"zones": {"z": {"demand_mw": 1}}, "peak_contracts": {"stock": {"zone": "z", "max_mw": 9}}}
    cuts = [{"constant": 100}, {"constant": 200, "peak_contracts": {"stock": 5}}]
    yield case_of(
        system, 2, state={"peak_contracts": {"stock": {"storage_mwh": 25}}}, future_costs=[{"cuts": cuts}]
    )


def is_caught(case, loosening, family, below):
    """False if loosening it gains nothing here. It is loosened without end, and then just a little."""
    for tried, by in enumerate((1000, 1)):
        cost, plans = loosening.solve(family, by)
        if cost >= below:
            return tried > 0
        findings = evaluate(case, *plans, coverage="every node")
        assert not findings.audit.passed, family
        if findings.cost.mean < below:  # so it is no plan whose cost was merely misstated
            assert {each.rule for each in findings.audit.violations} != {"claimed cost"}, family
    return True


def test_no_family_of_constraints_can_be_loosened_unnoticed():
    caught = set()
    for case in map(parse_case, documents()):
        loosening = Loosening(case)
        optimum, plans = loosening.solve()
        assert evaluate(case, *plans, coverage="every node").audit.passed
        below = optimum - 1e-4 * abs(optimum)
        caught |= {
            each for each in loosening.families.keys() - caught if is_caught(case, loosening, each, below)
        }
    sites = sites_in(ASSETS.rglob("*.py"), {"variable", "binary", "tranches", "require", "require_where"})
    untried = sites - {calls[0] for calls, _ in caught}
    assert not Counter(site.function for site in untried) - IMPLIED, untried
