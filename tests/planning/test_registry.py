import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.planning.registry import admit
from tests.support import textbook
from tests.support.random_cases import random_case
from tests.support.solving import solved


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
    ],
)
def test_auto_says_why(document, method, because):
    admission = admit(parse_case(document))
    assert admission.method.name == method
    assert because in admission.reason


def test_the_result_carries_the_reason():
    assert "27 scenarios" in solved(textbook.problem_1()).method_reason


def test_a_case_too_large_is_refused_with_its_size_and_a_method_that_fits():
    message = refusals(textbook.problem_7(True), "extensive")["method"]
    assert "6.5e+24 scenarios" in message
    assert message.endswith("use sddp or wait-and-see")


@pytest.mark.parametrize("kind", ["fan", "tree"])
def test_sddp_refuses_what_remembers_its_past(kind):
    message = refusals(random_case(1, kind), "sddp")["method"]
    assert f"'{kind}'" in message
    assert "extensive" in message


def test_every_bad_option_is_named_at_once():
    faults = refusals(example_document("first-plan"), "sddp", gap=-1, threads=0, speed="high")
    assert set(faults) == {"options.gap", "options.threads", "options.speed"}


def test_an_unknown_method_lists_the_known():
    assert "auto, extensive, sddp" in refusals(textbook.problem_1(), "magic")["method"]
