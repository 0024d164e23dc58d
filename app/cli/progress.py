"""Live progress on standard error: one moving line on a terminal, and occasional plain lines in a log."""

import time
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from app.cli.exits import printable
from app.model.result import Progress
from app.reports.numbers import figure

SECONDS_BETWEEN_LINES = 5.0


def describe(progress: Progress) -> str:
    if progress.phase == "compiling":
        return "compiling the solver for this machine; this happens once"
    parts = [f"{progress.seconds:.1f} s", progress.phase]
    if progress.iteration is not None:
        parts.append(f"iteration {progress.iteration:,}")
    if progress.lower_bound is not None:
        parts.append(f"bound {figure(progress.lower_bound, 7)}")
    if progress.objective is not None:
        parts.append(f"cost {figure(progress.objective, 7)}")
    return "  ".join(parts)


class ProgressDisplay:
    def __init__(self, console: Console | None = None) -> None:
        self._console = console or Console(stderr=True)
        self._latest: Progress | None = None
        self._phases: set[str] = set()
        self._printed_at = time.monotonic()
        self._spinner = Spinner("line")
        self._live = Live(console=self._console, get_renderable=self._line, transient=True)

    def __enter__(self) -> Self:
        if self._console.is_interactive:
            self._live.start()
            self._console.show_cursor()  # a process that is killed has no chance to bring it back
        return self

    def __exit__(self, *error: object) -> None:
        self._live.stop()

    def show(self, progress: Progress) -> None:
        self._latest = progress
        if self._console.is_interactive:
            return
        if progress.phase not in self._phases or time.monotonic() - self._printed_at >= SECONDS_BETWEEN_LINES:
            self._phases.add(progress.phase)
            self._printed_at = time.monotonic()
            self.say(describe(progress))

    def say(self, message: str) -> None:
        self._console.print(Text(printable(message)), soft_wrap=True)

    def _line(self) -> Spinner:
        self._spinner.update(text=Text(describe(self._latest) if self._latest else "starting"))
        return self._spinner
