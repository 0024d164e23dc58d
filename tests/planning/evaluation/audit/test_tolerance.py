import pytest

from tests.support.worked.plans import evaluate, make_case, make_plan, violations

BIG = make_case(
    {
        "zones": {"z": {"demand_mw": 50_000, "shortage_tiers": [{"cost_per_mwh": 5000}]}},
        "thermal_units": {
            "huge": {"zone": "z", "max_mw": 1e12},
            "tiny": {"zone": "z", "max_mw": 0.05},
        },
    }
)


def audit_big(tiny=0.0, shortage=0.0):
    decisions = {"thermal_units.tiny.output_mw": tiny, "zones.z.shortage_mw": shortage}
    decisions["thermal_units.huge.output_mw"] = 50_000 - tiny - shortage
    return evaluate(BIG, make_plan(BIG, decisions, 100_000 * shortage))


@pytest.mark.parametrize("dust", [1e-7, -1e-7, 1e-5, -1e-5])
def test_dust_in_a_big_system_is_no_violation_and_no_shortfall(dust):
    findings = audit_big(tiny=dust, shortage=dust)
    assert findings.audit.passed
    assert findings.shortfalls == []
    assert len(findings.tables["shortfalls"].data) == 0


def test_a_small_breach_by_a_small_unit_in_a_big_system_is_caught():
    assert violations(audit_big(tiny=0.0502)) == {
        ("thermal_units.tiny", "max_mw", step, None): pytest.approx(0.0002) for step in (0, 1)
    }


def test_a_small_shortage_in_a_big_system_is_listed():
    assert audit_big(shortage=0.1).shortfalls[0].mean_cost == pytest.approx(10_000)


@pytest.mark.parametrize(("error", "passed"), [(0.1, True), (1, False)])
def test_cost_is_judged_against_its_gross_size(error, passed):
    tiers = [{"price_per_mwh": 100}]
    case = make_case({"zones": {"z": {}}, "markets": {"m": {"zone": "z", "buy": tiers, "sell": tiers}}})
    plan = make_plan(case, {"markets.m.buy_mw": 100, "markets.m.sell_mw": 100}, error)  # 400,000 gross
    assert evaluate(case, plan).audit.passed == passed


def test_the_worst_hundred_violations_are_listed_worst_first():
    case = make_case(
        {
            "zones": {"z": {}},
            "renewables": {"w": {"zone": "z", "max_mw": 0}},
            "markets": {"m": {"zone": "z", "sell": [{"price_per_mwh": 0}]}},
        },
        [{"count": 2000, "hours": 1}],
    )
    plan = make_plan(case, {"renewables.w.output_mw": range(2000), "markets.m.sell_mw": range(2000)}, 0)
    assert [each.step for each in evaluate(case, plan).audit.violations] == list(range(1999, 1899, -1))
