"""Each rule is broken alone, in a plan that claims its true cost; and no rule is missing from that list."""

import re
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest

from app.model.system import System
from app.planning import evaluation
from app.planning.evaluation.audit.fleet import Fleet
from app.planning.evaluation.audit.replay import Asset
from app.planning.evaluation.audit.verdict import Verdict
from tests.support.call_sites import callers_in, sites_in
from tests.support.documents import is_money
from tests.support.schema import field_paths, paths_in
from tests.support.worked.assets import WORKED
from tests.support.worked.corruptions import ON_ASSETS
from tests.support.worked.false_claims import GOOD_PLANS, ON_PLANS
from tests.support.worked.plans import evaluate

EVALUATION = Path(evaluation.__file__).parent
VERBS = {
    *("compare", "reject", "_reject", "_reject_array"),
    *("require", "require_exactly", "at_least", "at_most", "not_negative", "equals"),
}
LIMITS = re.compile("^(min_|max_|ramp_|must_|required_)|^(startup_mw|shutdown_mw|availability|exact)$")
OTHER_RULES = {"levels", "all_or_nothing", "final_target", "curve", "hyperplanes", "head_flow_limit"}
OTHER_RULES |= {"losses", "reverse_losses", "run_of_river"}


@cache
def audited(number):
    """What the corruption's audits give, and the calls in the audit's source that led to a violation."""
    sites, keep = set(), Verdict._keep

    def traced(verdict, *violation):
        sites.update(callers_in(EVALUATION))
        keep(verdict, *violation)

    tracing = patch.object(Verdict, "_keep", traced)
    if number >= len(ON_ASSETS):
        with tracing:
            return None, ON_PLANS[number - len(ON_ASSETS)][1](), sites
    case, good, bad = ON_ASSETS[number].plans()
    with tracing:
        return evaluate(case, good).audit, evaluate(case, bad).audit, sites


@pytest.mark.parametrize("number", range(len(ON_ASSETS)), ids=[f"{c.kind}: {c.rule}" for c in ON_ASSETS])
def test_a_rule_on_an_asset_is_the_only_one_named(number):
    corruption, (good, bad, _) = ON_ASSETS[number], audited(number)
    assert good.violations == []
    assert not bad.passed
    assert [(each.asset, each.rule) for each in bad.violations] == [(corruption.asset, corruption.rule)]


@pytest.mark.parametrize("audit", GOOD_PLANS)
def test_the_plans_pass_before_they_are_spoiled(audit):
    assert audit().violations == []


@pytest.mark.parametrize("number", range(len(ON_PLANS)), ids=[rule for rule, _ in ON_PLANS])
def test_a_rule_on_the_whole_plan_is_the_only_one_named(number):
    _, bad, _ = audited(len(ON_ASSETS) + number)
    assert not bad.passed
    assert {each.rule for each in bad.violations} == {ON_PLANS[number][0]}


def test_every_check_in_the_audit_s_source_catches_some_corruption():
    caught = set().union(*(audited(number)[2] for number in range(len(ON_ASSETS) + len(ON_PLANS))))
    assert sites_in(EVALUATION.rglob("*.py"), VERBS) - caught == set()


def test_every_rule_that_the_audit_names_on_any_kind_of_asset_is_corrupted():
    named = set()

    def hearing(verb):
        def heard(judge, rule, *arguments, **keywords):
            named.add((getattr(judge, "kind", "thermal_units"), re.sub(r"\[\d+]", "[0]", rule)))
            return verb(judge, rule, *arguments, **keywords)

        return heard

    with ExitStack() as patches:
        for owner, verb in (
            (Asset, "_bound"),
            (Asset, "require"),
            (Fleet, "require"),
            (Fleet, "require_exactly"),
        ):
            patches.enter_context(patch.object(owner, verb, hearing(getattr(owner, verb))))
        for worked in WORKED.values():
            evaluate(*worked.build())
    assert len(named) > 70
    assert named - {(each.kind, each.rule) for each in ON_ASSETS} == set()


def test_every_field_that_limits_a_plan_states_some_corrupted_rule():
    limits = {
        path
        for path in field_paths(System)
        if (LIMITS.search(path[-1]) or path[-1] in OTHER_RULES)
        and path[-1] != "min_zones"
        and not is_money(path[-1])
    }
    assert len(limits) > 60
    assert limits - set().union(*(paths_in(each.fields, (each.kind,)) for each in ON_ASSETS)) == set()
