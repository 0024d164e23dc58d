import re
import subprocess
import sys
from importlib.metadata import version

import pytest
import typer.main

from app.cli.main import cli
from app.examples import example_document
from app.formats.case import read_case
from app.model.checks import parse_case
from app.planning.registry import METHODS
from tests.support.jade import write_folder


def test_help_loads_nothing_heavy():
    script = "import sys, app.cli.main as m; m.cli(['--help'], standalone_mode=False); print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "solve" in words
    assert not {"numpy", "pydantic", "httpx", "pyarrow", "sqlalchemy", "celery", "fastapi"} & set(words)


def test_help_lists_every_command_once(headrace):
    listed = re.findall(r"^  (\w+)  ", headrace("--help").stdout, re.MULTILINE)
    assert sorted(listed) == sorted(typer.main.get_command(cli).commands)


@pytest.mark.parametrize("group", [(), ("import",), ("replans",), ("keys",)])
def test_help_cuts_no_sentence_short(headrace, group):
    done = headrace(*group, "--help")
    assert (done.exit_code, "...\n" in done.stdout.partition("\n")[2]) == (0, False)


def test_a_command_without_its_arguments_shows_its_help(headrace):
    done = headrace("example")
    assert (done.exit_code, "first-plan: One lake" in done.output) == (2, True)


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("solve case.json --method sdp", ["--method"]),
        ("solve case.json --gap 5 --time-limit 0 --threads 0", ["--gap", "--time-limit", "--threads"]),
        ("example quebec-4 --scenarios 0 --seed -1 --out new.json", ["--scenarios", "--seed"]),
        ("import case case.json --date-order any", ["--date-order"]),
        ("keys create me --role king --data-dir data", ["--role"]),
    ],
)
def test_a_fault_names_the_flag_that_was_typed(headrace, case_file, command, flags):
    case_file()
    done = headrace(*command.split())
    assert (done.exit_code, re.findall(r"^  (\S+): ", done.stderr, re.MULTILINE)) == (2, flags)


def test_version(start_headrace):
    assert start_headrace("--version").communicate() == (f"headrace {version('headrace')}\n", "")


def test_methods_lists_every_option(headrace):
    text = headrace("methods").stdout
    for method in METHODS.values():
        assert method.name in text
        assert all(f"{option}=" in text for option in method.options.model_fields)


@pytest.mark.parametrize("out", ["case.json", "case.yaml"])
def test_an_example_reads_back(headrace, tmp_path, out):
    assert headrace("example", "quebec-4", "--scenarios", 2, "--seed", 5, "--out", out).exit_code == 0
    assert read_case(tmp_path / out) == parse_case(example_document("quebec-4", 2, 5))
    assert [file.name for file in tmp_path.iterdir()] == [out]


def test_the_first_example_keeps_its_comments_in_yaml(headrace, tmp_path):
    headrace("example", "first-plan", "--out", "case.yaml")
    assert (tmp_path / "case.yaml").read_text().startswith("# A synthetic valley")


def test_an_unknown_example_names_the_known_ones(headrace):
    done = headrace("example", "quebec", "--out", "case.json")
    assert done.exit_code == 2
    assert "first-plan, quebec-4" in done.stderr


def test_a_jade_folder_is_imported_with_its_notes_and_solved(headrace, tmp_path):
    folder = write_folder(tmp_path / "jade", ("run.csv", "", "Steady state,0.9\n"))
    (folder / "run.csv").rename(folder / "dry.csv")
    done = headrace("import", "jade", folder, "--run", "dry.csv", "--out", "case.json")
    assert done.exit_code == 0
    assert "'Steady state' is not carried over" in done.stderr
    assert "718,000 (the plan's exact cost)" in headrace("solve", "case.json").stdout


def test_a_broken_jade_folder_writes_nothing(headrace, tmp_path):
    folder = write_folder(tmp_path / "jade", ("reservoirs.csv", "50", "full"))
    done = headrace("import", "jade", folder, "--out", "case.json")
    assert done.exit_code == 2
    assert "reservoirs.csv, line 2, column INI_STATE" in done.stderr
    assert not (tmp_path / "case.json").exists()


def test_the_demo_prints_an_audited_plan(start_headrace):
    process = start_headrace("demo")
    plan, progress = process.communicate()
    assert process.returncode == 0, progress
    assert "passed on every node" in plan
    assert "reservoir-1" in plan
    assert "Status: succeeded" in progress
    assert progress.endswith("headrace serve\n  open http://127.0.0.1:8000 in a browser\n")
