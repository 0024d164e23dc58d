import json
import re
from types import SimpleNamespace

import pytest

from app.cli.progress import describe
from app.formats.case import read_case
from app.model.result import Progress
from app.model.state import State
from app.reports.rows.commitment import commitment_rows
from tests.support.pglib import COST, small_file


@pytest.fixture
def pglib_file(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(small_file()))
    return tmp_path / "day.json"


def test_importing_writes_the_case_that_solve_would_read(headrace, pglib_file, tmp_path):
    assert headrace("import", "pglib", pglib_file, "--out", "case.yaml").exit_code == 0
    assert read_case(tmp_path / "case.yaml") == read_case(pglib_file)


def test_importing_refuses_another_kind_of_file_and_spares_its_input(
    headrace, pglib_file, case_file, tmp_path
):
    for file, out, words in (
        (case_file(), "new.json", "not a pglib-uc"),
        (pglib_file, pglib_file, "the input"),
    ):
        done = headrace("import", "pglib", file, "--out", out)
        assert done.exit_code == 2
        assert words in done.stderr
    assert not (tmp_path / "new.json").exists()


def test_solve_takes_a_pglib_file_and_shows_the_commitment(headrace, pglib_file):
    done = headrace("solve", pglib_file)
    assert done.exit_code == 0
    for line in (
        rf"Cost +{COST:,} ",
        r" +on +1 of 2 units",
        r" +start +none",
        r" +then +1 start and 1 stop in the next 2 steps, with 1 to 2 on",
        r" +base +60\b",
        r"Reserve prices now\n +spinning +0",
    ):
        assert re.search(f"^{line}", done.stdout, re.MULTILINE), line


def test_a_thousand_units_take_a_few_lines():
    start = State(thermal_units={f"u{n}": {"on": n < 500, "hours": 1} for n in range(1000)})
    schedule = {"thermal_units": {f"u{n}": {"on": [int(2 <= n < 800)]} for n in range(1000)}}
    assert commitment_rows(SimpleNamespace(schedule=schedule), start) == [
        ["on", "798 of 1,000 units"],
        ["start", "u500, u501, u502, u503, u504, u505, u506, u507 and 292 more"],
        ["stop", "u0, u1"],
    ]


def test_progress_shows_both_bounds():
    assert describe(Progress(phase="solving", seconds=1, lower_bound=99, objective=100)).endswith(
        "bound 99  cost 100"
    )


def test_a_warm_start_that_cannot_work_is_explained(headrace, pglib_file, tmp_path):
    (tmp_path / "plain.json").write_text('{"steps": [{"start": "2000-01-01T00:00:00Z", "hours": 1}]}')
    for arguments, words in (
        (["missing.json"], "cannot read"),
        ([pglib_file], "it is not a result"),
        (["plain.json"], "the result has no dual_prices"),
        (
            ["plain.json", "--method", "extensive"],
            "extensive takes no prices to start from; lagrangian or robust does",
        ),
    ):
        done = headrace("solve", pglib_file, "--warm-start", *arguments)
        assert done.exit_code == 2
        assert f"--warm-start: {words}" in done.stderr


def test_a_result_starts_the_next_solve(headrace, pglib_file, tmp_path):
    assert headrace("solve", pglib_file, "--method", "lagrangian", "--out", "cold.json").exit_code == 0
    assert headrace("solve", pglib_file, "--warm-start", "cold.json", "--out", "warm.json").exit_code == 0
    cold, warm = (json.loads((tmp_path / name).read_text()) for name in ("cold.json", "warm.json"))
    assert warm["options"]["start_prices"] == cold["dual_prices"]
    assert warm["objective"] == pytest.approx(COST)
