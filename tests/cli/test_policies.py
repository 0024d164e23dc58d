import json
from pathlib import Path

import pytest

from tests.support import first_plan


def write(name, document):
    Path(name).write_text(json.dumps(document))
    return name


def read(name):
    return json.loads(Path(name).read_text())


@pytest.fixture
def case(headrace):
    """Beside it are `policy.json`, learned on it, and the result `sddp.json`."""
    case = write("case.json", first_plan.whole())
    ran = headrace("solve", case, "--method", "sddp", "--policy-out", "policy.json", "--out", "sddp.json")
    assert ran.exit_code == 0, ran.output
    return case


def test_a_policy_is_followed_and_compared_with_foresight(headrace, case):
    assert headrace("solve", case, "--policy", "policy.json", "--out", "followed.json").exit_code == 0
    assert headrace("solve", case, "--method", "wait-and-see", "--out", "seen.json").exit_code == 0
    ran = headrace("compare", "sddp.json", "followed.json", "seen.json", "--out", "comparison.json")
    assert "followed.json costs the same as sddp.json" in ran.stdout
    distance = read("comparison.json")["jobs"][0]["distance_from_wait_and_see"]["mean"]
    assert distance == pytest.approx(read("sddp.json")["objective"] - read("seen.json")["objective"])


def test_a_policy_decides_and_gives_final_values(headrace, case):
    ran = headrace("decide", "policy.json", write("now.json", first_plan.FIRST_WEEK), "--out", "answer.json")
    assert "Do now" in ran.stdout
    now, planned = (read(each)["schedule"]["hydro_plants"]["dam"] for each in ("answer.json", "sddp.json"))
    assert now["output_mw"] == pytest.approx(planned["output_mw"])
    short = write("short.json", first_plan.first_weeks())
    assert headrace("solve", short, "--final-values-from", "policy.json", "--out", "plan.json").exit_code == 0
    assert read("plan.json")["objective"] == pytest.approx(read("sddp.json")["objective"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve case.json --policy-out new.json", "--policy-out: extensive leaves no policy"),
        ("solve case.json --method simulate", "--policy: is needed"),
        ("solve case.json --method extensive --policy policy.json", "--policy: extensive takes no policy"),
        ("solve case.json --policy case.json", "--policy.rule:"),
        ("solve case.json --final-values-from none.json", "--final-values-from: cannot read"),
        ("solve case.json --policy policy.json --out policy.json", "would be overwritten"),
        ("solve case.json --method sddp --out new.json --policy-out new.json", "the same file as --out"),
        ("decide policy.json case.json", "time:"),
        ("compare sddp.json", "jobs: must be at least two"),
        ("compare sddp.json case.json", "jobs[1]: case.json is no result"),
        ("compare sddp.json sddp.json --level 1", "level: must be above 0"),
        ("scenarios case.json", "scenario_set.uncertainty: is no recipe"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(headrace, case, arguments, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ran = headrace(*arguments.split())
    assert (ran.exit_code, message in ran.stderr) == (2, True), ran.output
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("part", [lambda case: case, lambda case: case["scenario_set"]])
def test_scenarios_take_the_place_of_a_recipe(headrace, part):
    given = write("recipe.json", part(first_plan.from_a_record()))
    ran = headrace("scenarios", given, "--out", "tree.json", "--generation-out", "report.json")
    assert "5 scenarios" in ran.stdout
    assert "longest drought" in ran.stdout
    made = read("tree.json")
    assert made.get("scenario_set", made)["uncertainty"]["kind"] == "tree"
    assert list(read("report.json")["fits"]) == ["inflow"]
