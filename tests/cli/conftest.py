import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from app.cli.main import cli
from app.examples import example_document
from tests.support.weather import weather_case


@pytest.fixture
def headrace(tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def start_headrace(tmp_path):
    """Starts the installed command as a process."""
    started = []
    # A shell has its background jobs ignore Ctrl-C, and the command would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)

    def start(*arguments):
        command = [Path(sys.executable).with_name("headrace"), *arguments]
        started.append(
            subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        )
        return started[-1]

    yield start
    signal.signal(signal.SIGINT, before)
    for process in started:
        with process:
            process.terminate()


@pytest.fixture
def case_file(tmp_path):
    """Writes an example, after an optional change to its system."""

    def write(change=lambda system: None, name="first-plan"):
        document = weather_case() if name == "weather" else example_document(name)
        change(document["system"])
        (tmp_path / "case.json").write_text(json.dumps(document))
        return tmp_path / "case.json"

    return write


@pytest.fixture
def infeasible_case(case_file):
    def leave_no_way_through_a_drought(system):
        del system["zones"]["valley"]["shortage_tiers"], system["thermal_units"]["diesel"]

    return lambda: case_file(leave_no_way_through_a_drought)
