import io

import pytest
from rich.console import Console

from app.cli.progress import ProgressDisplay
from app.model.result import Progress
from app.reports.numbers import figure


def shown(terminal):
    console = Console(file=io.StringIO(), force_terminal=terminal, _environ={"TERM": "xterm"})
    with ProgressDisplay(console) as display:
        display.show(Progress(phase="compiling", seconds=0))
        for iteration in range(1, 101):
            display.show(Progress(phase="solving", seconds=0.5, iteration=iteration, lower_bound=1234.5))
    return console.file.getvalue()


def test_a_log_gets_a_few_plain_lines():
    assert shown(terminal=False).splitlines() == [
        "compiling the solver for this machine; this happens once",
        "0.5 s  solving  iteration 1  bound 1,234.5",
    ]


def test_a_terminal_gets_the_latest_figures():
    assert "iteration 100  bound 1,234.5" in shown(terminal=True)


@pytest.mark.parametrize(
    ("value", "text"),
    [(-1e-12, "0"), (0.030667, "0.03067"), (80.0, "80"), (999.99, "1,000"), (-1234567.8, "-1,234,568")],
)
def test_figures(value, text):
    assert figure(value) == text
