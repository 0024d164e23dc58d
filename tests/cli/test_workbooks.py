import json
from pathlib import Path

import pytest

from app.examples import example_document
from app.formats.case import read_case
from app.model.checks import parse_case
from tests.support.workbooks import VALLEY


def write_folder(sheets):
    Path("valley").mkdir()
    for name, text in (VALLEY | sheets).items():
        Path("valley", f"{name}.csv").write_text(text, encoding="utf-8")


def test_the_template_solves_as_its_example_does_and_is_never_overwritten(headrace):
    assert headrace("template", "--out", "new.xlsx").exit_code == 0
    headrace("example", "first-plan", "--out", "example.json")
    costs = []
    for name in ("new.xlsx", "example.json"):
        assert headrace("solve", name, "--threads", 1, "--out", "result.json").exit_code == 0
        costs.append(json.loads(Path("result.json").read_text())["objective"])
    assert costs[0] == costs[1]
    assert "would be overwritten" in headrace("template", "--out", "new.xlsx").stderr


@pytest.mark.parametrize("out", ["case.XLSX", "case.zip", "case/"])
def test_an_example_in_sheets_and_back(headrace, out):
    assert headrace("example", "first-plan", "--out", out).exit_code == 0
    done = headrace("import", "case", out, "--out", "back.yaml")
    assert "thermal_units: 2 rows with name, zone" in done.stderr
    assert read_case(Path("back.yaml")) == parse_case(example_document("first-plan"))


def test_a_folder_with_files_in_it_is_left_alone(headrace):
    write_folder({})
    done = headrace("example", "first-plan", "--out", "valley/")
    assert (done.exit_code, "new or empty folder" in done.stderr) == (2, True)
    assert list(read_case(Path("valley/settings.csv")).system.thermal_units) == ["gas", "oil"]


def test_the_options_reach_the_sheets(headrace):
    write_folder({"series": VALLEY["series"].replace("70.5", "")})
    assert "--fill:" in headrace("import", "case", "valley", "--fill", "some").stderr
    assert headrace("import", "case", "valley", "--fill", "zero", "--out", "case.json").exit_code == 0
    assert read_case(Path("case.json")).scenario_set.series == {"demand": [60, 0, 75]}


def test_a_recipe_is_followed_from_sheets_to_sheets(headrace):
    paths = "source,scenario,demand\n0,low,50\n0,high,90\n"
    write_folder({"settings": VALLEY["settings"] + "uncertainty,recipe\nuncertainty.paths,2\n"})
    Path("valley/sources.csv").write_text("kind\npaths\n")
    Path("valley/scenarios.csv").write_text(paths)
    assert headrace("scenarios", "valley", "--out", "made.zip").exit_code == 0
    fan = read_case(Path("made.zip")).scenario_set.uncertainty
    assert sorted(path.series["demand"] for path in fan.paths) == [[50] * 3, [90] * 3]
