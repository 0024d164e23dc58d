import csv
import json
import os
import re
import signal
import subprocess
import sys
import threading

import openpyxl
import pytest

from app.cli.exits import UnavailableError
from app.cli.files import replacing

ENDLESS = ("--set", "stall_iterations=1000000", "--set", "simulation_paths=10", "--threads", "1")


def test_the_summary_says_what_the_result_file_says(headrace, case_file, tmp_path):
    done = headrace("solve", case_file(), "--out", "result.json", "--gap", 0.01, "--set", "solver=highs")
    result = json.loads((tmp_path / "result.json").read_text())
    assert done.exit_code == 0
    assert (result["options"]["gap"], result["options"]["solver"]) == (0.01, "highs")
    for line in (
        r"Method +extensive\. With 8 scenarios",
        rf"Cost +{result['objective']:,.1f} \(the plan's exact cost\)",
        r"Audit +passed on every node",
        r"Do now: the 168 h from 2027-01-04 00:00 UTC",
        r" +gas +80$",
        rf" +lake +{result['water_values']['lake']['mean'][0]:,.0f} +per hm3",
        r" +system.zones.valley: shortage.* chance 6.4 %",
    ):
        assert re.search(f"^{line}", done.stdout, re.MULTILINE), line
    assert "solving" in done.stderr


def test_a_sampled_cost_is_called_an_estimate_and_has_an_interval(headrace, case_file):
    options = ("--set", "max_iterations=3", "--set", "simulation_paths=10")
    done = headrace("solve", case_file(name="weather"), *options)
    assert done.exit_code == 0
    for words in (
        "an estimate from simulation",
        "95 % confidence",
        "(proven)",
        "reached the iteration limit",
    ):
        assert words in done.stdout


def test_a_hundred_units_fit_in_the_summary_and_add_up(headrace, case_file):
    units = {
        f"unit-{n}": {"zone": "valley", "max_mw": 2, "min_mw": n % 2, "cost_per_mwh": 900} for n in range(100)
    }
    text = headrace("solve", case_file(lambda system: system["thermal_units"].update(units))).stdout
    assert len(text.splitlines()) < 45
    assert re.search(r"43 more, together +43\n +51 at zero", text)


def test_names_stay_text_in_terminals_and_spreadsheets(headrace, case_file, tmp_path):
    def rename(system):
        units = system["thermal_units"]
        units["[/bold]:fire:\x9b2J"], units["=1+1"] = units.pop("gas"), units.pop("diesel")

    done = headrace("solve", case_file(rename), "--tables", "new/tables", "--out", "result.json")
    assert r"[/bold]:fire:\x9b2J" in done.stdout
    tables = json.loads((tmp_path / "result.json").read_text())["tables"]
    assert {file.stem for file in (tmp_path / "new/tables").iterdir()} == set(tables)
    with (tmp_path / "new/tables/schedule.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == tables["schedule"]["rows"]
    assert "'=1+1" in {row["name"] for row in rows}
    assert rows[0]["start"] == "2027-01-04T00:00:00Z"


def test_tables_go_to_a_workbook_and_the_program_to_an_mps_file(headrace, case_file, tmp_path):
    assert headrace("solve", case_file(), "--tables", "plan.XLSX").exit_code == 0
    assert "schedule" in openpyxl.load_workbook(tmp_path / "plan.XLSX").sheetnames
    assert "--table-format" in headrace("solve", case_file(), "--table-format", "parquet").stderr
    assert headrace("mps", case_file(), "--out", "case.mps").exit_code == 0
    assert (tmp_path / "case.mps").read_text().endswith("ENDATA\n")


def test_every_fault_is_listed_before_any_work(headrace, case_file):
    case = case_file(lambda system: system["thermal_units"]["gas"].update(max_mw=-1))
    flags = ("--gap", 2, "--set", "seed", "--out", "missing/result.json", "--tables", "case.json/tables")
    done = headrace("solve", case, *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    paths = [line.split(":")[0].strip() for line in done.stderr.splitlines()[1:]]
    assert paths == ["system.thermal_units.gas.max_mw", "--gap", "--set", "--out", "--tables"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere.json"], "nowhere.json"),
        (["case.json", "--method", "magic"], "extensive"),
        (["case.json", "--set", "colour=red"], "options.colour"),
        (["case.json", "--set", "gap=0.1", "--gap", "0.2"], "gap is given twice"),
        (["case.json", "--time-limit", "nan"], "--time-limit: "),
        (["case.json", "--out", "case.json"], "would be overwritten"),
        (["case.json", "--out", "."], "is a folder"),
    ],
)
def test_a_mistake_is_named(headrace, case_file, arguments, words):
    case_file()
    done = headrace("solve", *arguments)
    assert done.exit_code == 2
    assert words in done.stderr


def test_no_plan_is_explained_and_leaves_the_old_result(headrace, infeasible_case, tmp_path):
    (tmp_path / "result.json").write_text("yesterday")
    done = headrace("solve", infeasible_case(), "--out", "result.json")
    assert done.exit_code == 1
    assert re.search(r"No plan \(infeasible\).*\n.*system\..* is missed by", done.stderr)
    assert (tmp_path / "result.json").read_text() == "yesterday"


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    def fill_the_disk():
        with replacing(tmp_path / "result.json") as path:
            path.write_text("half of tod")
            raise OSError(28, "No space left on device")

    (tmp_path / "result.json").write_text("yesterday")
    with pytest.raises(UnavailableError, match="No space left"):
        fill_the_disk()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["yesterday"]


def test_a_pipe_is_written_to_and_not_replaced(headrace, case_file, tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    assert headrace("solve", case_file(), "--out", pipe).exit_code == 0
    assert pipe.is_fifo()
    reader.join()
    assert json.loads(received[0])["audit"]["passed"]


def test_ctrl_c_keeps_the_best_plan(start_headrace, case_file, tmp_path):
    process = start_headrace("solve", case_file(name="weather"), *ENDLESS, "--out", "result.json")
    next(line for line in process.stderr if "iteration" in line)
    process.send_signal(signal.SIGINT)
    assert "cancelled; this is the best plan so far" in process.communicate()[0]
    result = json.loads((tmp_path / "result.json").read_text())
    assert (process.returncode, result["termination"], result["audit"]["passed"]) == (0, "cancelled", True)


def test_a_second_ctrl_c_ends_a_solver_that_does_not_stop(case_file):
    script = (
        "import threading, app.planning.run as r, app.cli.main as m;"
        "r.run = lambda *_: (print(flush=True), threading.Event().wait()); m.main()"
    )
    command = [sys.executable, "-c", script, "solve", case_file()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        first = process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT
        assert "Press Ctrl-C again" in first
