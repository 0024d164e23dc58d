import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.planning.registry import admit
from app.planning.size import Size
from tests.support import textbook
from tests.support.random_cases import random_case
from tests.support.random_units import random_unit_case
from tests.support.solving import case_of, independent, solved


def refusals(document, method, **options):
    with pytest.raises(InvalidInputError) as raised:
        admit(parse_case(document), method, options)
    return {fault.path: fault.message for fault in raised.value.faults}


@pytest.mark.parametrize(
    ("document", "method", "because"),
    [
        (textbook.problem_7(False), "extensive", "deterministic"),
        (textbook.problem_1(), "extensive", "27 scenarios"),
        (textbook.problem_7(True), "sddp", "6.5e+24 scenarios"),
        (example_document("quebec-4", 3), "extensive", "small enough"),
        (example_document("quebec-4"), "progressive-hedging", "500 scenarios"),
        (example_document("quebec-8", 3), "extensive", "small enough"),
        (example_document("quebec-8"), "l-shaped", "10,000 scenarios"),
    ],
)
def test_auto_says_why(document, method, because):
    admission = admit(parse_case(document))
    assert admission.method.name == method
    assert because in admission.reason


def test_auto_takes_a_method_that_can_value_information():
    admission = admit(parse_case(textbook.problem_1()), options={"value_of_information": True})
    assert admission.method.name == "progressive-hedging"


def test_the_result_carries_the_reason():
    assert "27 scenarios" in solved(textbook.problem_1()).method_reason


def test_a_case_too_large_is_refused_with_its_size_and_a_method_that_fits():
    message = refusals(textbook.problem_7(True), "extensive")["method"]
    assert "6.5e+24 scenarios" in message
    assert message.endswith("use l-shaped, sddp, stabilized-dual or wait-and-see")


@pytest.mark.parametrize("kind", ["fan", "tree"])
def test_sddp_refuses_what_remembers_its_past(kind):
    message = refusals(random_case(1, kind), "sddp")["method"]
    assert f"'{kind}'" in message
    assert "extensive" in message


def test_every_bad_option_is_named_at_once():
    faults = refusals(example_document("first-plan"), "sddp", gap=-1, threads=0, speed="high")
    assert set(faults) == {"options.gap", "options.threads", "options.speed"}


def test_an_unknown_method_lists_the_known():
    assert "auto, extensive, progressive-hedging" in refusals(textbook.problem_1(), "magic")["method"]


RISK = {"cvar_weight": 0.5, "tail_probability": 0.1}


def fleet(units, steps, late=0, **scenario_set):
    thermal = {
        f"u{n}": {"zone": "z", "max_mw": 10, "commitment": {"late_start": n < late}} for n in range(units)
    }
    system = {"zones": {"z": {"demand_mw": "d"}}, "thermal_units": thermal}
    system["reserves"] = {"r": {"required_mw": 0}}
    state = {"thermal_units": {name: {"on": False, "hours": 1} for name in thermal}}
    return case_of(system, steps, state=state, series={"d": 5}, **scenario_set)


def paths(kind, count):
    return {"kind": kind, "paths": [{"series": {"d": number}} for number in range(count)]}


def coin_tosses(steps):
    return independent(*[[{"d": 1}, {"d": 2}]] * steps)


@pytest.mark.parametrize(
    ("document", "decisions"),
    [
        (fleet(3, 4), 12),
        (fleet(3, 4, uncertainty=coin_tosses(4)), 3 * (2 + 4 + 8 + 16)),
        (fleet(3, 4, uncertainty=paths("two_stage", 5)), 12),
        (fleet(3, 4, late=1, uncertainty=paths("two_stage", 5)), 12 + 5 * 4),
    ],
)
def test_on_off_decisions_are_counted_over_all_nodes(document, decisions):
    assert Size.of(parse_case(document)).on_off_decisions == decisions


@pytest.mark.parametrize(
    ("document", "options", "method", "because"),
    [
        (fleet(20, 20), {}, "extensive", "400 on/off decisions"),
        (fleet(20, 21), {}, "lagrangian", "420 on/off decisions"),
        (fleet(12, 125), {}, "extensive", "1,500 on/off decisions"),
        (fleet(12, 126), {}, "lagrangian", "1,512 on/off decisions"),
        (fleet(2, 3000), {}, "lagrangian", "6,000 on/off decisions"),
        (fleet(2, 8760), {}, "extensive", "8,760 steps"),
        (fleet(31, 50, risk=RISK), {}, "extensive", "lagrangian does not take a risk measure"),
        (fleet(2, 10, uncertainty=coin_tosses(10)), {}, "extensive", "'independent'"),
        (fleet(10, 24, uncertainty=paths("two_stage", 100)), {}, "lagrangian", "100 scenarios"),
        (fleet(1, 2), {"start_prices": {"zones": {"z": [1, None]}}}, "lagrangian", "prices given"),
    ],
)
def test_auto_chooses_for_committed_units(document, options, method, because):
    admission = admit(parse_case(document), options=options)
    assert admission.method.name == method
    assert because in admission.reason


@pytest.mark.parametrize(
    ("document", "method", "words", "advice"),
    [
        (fleet(5, 2), "sddp", "units ('u0', 'u1', 'u2' and 2 more)", "extensive, lagrangian or wait-and-see"),
        (fleet(1, 2, risk=RISK), "lagrangian", "scenario_set.risk", "use extensive or wait-and-see"),
        (fleet(0, 2, uncertainty=paths("two_stage", 2)), "sddp", "'two_stage'", "lagrangian or wait-and-see"),
        (fleet(1, 40, uncertainty=coin_tosses(40)), "auto", "no method can plan", "can bound its cost"),
    ],
)
def test_a_refusal_names_the_feature_and_what_to_use(document, method, words, advice):
    message = refusals(document, method)["method"]
    assert words in message
    assert message.endswith(advice)


def test_sddp_takes_a_contract_only_if_it_is_convex():
    def with_contract(cost):
        curve = [{"output_mw": mw, "cost_per_hour": paid} for mw, paid in ((0, 0), (1, 10), (2, cost))]
        document = fleet(0, 2)
        document["system"]["delivery_contracts"] = {"deal": {"zone": "z", "max_mw": 2, "cost_curve": curve}}
        return document

    assert admit(parse_case(with_contract(20)), "sddp").method.name == "sddp"
    assert "not convex ('deal')" in refusals(with_contract(19), "sddp")["method"]


@pytest.mark.parametrize("method", ["extensive", "lagrangian", "wait-and-see"])
def test_these_take_two_stages(method):
    assert admit(parse_case(random_unit_case(0, "two_stage")), method).method.name == method


def test_lagrangian_takes_a_case_with_no_committed_unit_while_it_fits_one_program():
    document = textbook.problem_7(False)
    result = solved(document, "lagrangian", threads=1)
    assert result.objective == pytest.approx(solved(document, "extensive", threads=1).objective)
    assert "solved as one program" in result.notes[0]
    recipe = {
        "kind": "recipe",
        "sources": [{"kind": "gaussian", "series": "d", "scenarios": [[1] * 40, [2] * 40]}],
    }
    wide = fleet(0, 40, uncertainty=recipe | {"paths": 100_000})
    assert "lagrangian takes at most 5,000,000 variables" in refusals(wide, "lagrangian")["method"]


def test_start_prices_must_fit_the_case():
    prices = {"zones": {"z": [1], "y": [1, 2]}, "reserves": {"r": [None, 2], "z": [1, 2]}}
    faults = refusals(fleet(1, 2), "lagrangian", start_prices=prices, gap=2)
    assert set(faults) == {"options.gap"} | {
        f"options.start_prices.{path}" for path in ("zones.z", "zones.y", "reserves.z")
    }
    assert faults["options.start_prices.zones.z"] == "has 1 entry, but the horizon has 2 steps"


def test_an_option_of_another_method_names_the_one_that_auto_chose():
    message = refusals(textbook.problem_1(), "auto", max_iterations=5)["options.max_iterations"]
    assert message.startswith("is no option of extensive, which takes seed, gap")
