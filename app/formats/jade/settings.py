"""The run file: a setting and its value on each line."""

from dataclasses import dataclass
from pathlib import Path

from app.formats.jade.findings import Findings
from app.formats.jade.lines import Line, read_lines
from app.formats.jade.sheets import Row, Sheet
from app.formats.jade.weekly import FIRST_YEAR, LAST_YEAR, WEEKS_PER_YEAR, Week

VALUE = "2"  # the file has no header, so faults name the column by its number
# These bring in data from elsewhere, so the case would not be the one that the run file describes.
REFUSED = ("Scenario", "Load EOH cuts file")
SDDP_OPTIONS = {"Maximum iterations": "max_iterations", "Random seed": "seed"}


@dataclass(frozen=True)
class Settings:
    name: str
    weeks: list[Week]
    sample_years: list[int]
    correlation_weeks: int
    below_min_penalty: float
    above_max_penalty: float
    losses: bool
    risk: dict[str, float] | None


class _RunFile:
    def __init__(self, path: Path, findings: Findings) -> None:
        self.file, self.findings = path.name, findings
        lines = [Line(0, ["1", VALUE]), *read_lines(path, findings)]
        self.rows = Sheet.of(self.file, lines, (), findings).named_rows("1")
        self.unread = {name.casefold(): row for name, row in self.rows.items()}

    def take(self, setting: str, required: bool = False) -> Row | None:
        row = self.unread.pop(setting.casefold(), None)
        if required and row is None and self.rows:
            self.findings.fault(self.file, f"lacks the setting '{setting}'")
        return row if row and (required or row.cell(VALUE)) else None

    def whole(self, setting: str, low: int, high: int, required: bool = True) -> int:
        return row.whole(VALUE, low, high) if (row := self.take(setting, required)) else 0

    def penalty(self, setting: str) -> float:
        return row.number(VALUE, 0) if (row := self.take(setting, required=True)) else 0.0

    def fraction(self, setting: str) -> float | None:
        return row.number(VALUE, 0, 1) if (row := self.take(setting)) else None

    def note(self, text: str) -> None:
        self.findings.notes.append(f"{self.file}: {text}")


def read_settings(path: Path, findings: Findings) -> Settings:
    run = _RunFile(path, findings)
    settings = Settings(
        name=row.cell(VALUE) if (row := run.take("Policy name")) else path.stem,
        weeks=_weeks(run),
        sample_years=_sample_years(run),
        correlation_weeks=run.whole("Inflow correlation length", 0, WEEKS_PER_YEAR - 1, required=False),
        below_min_penalty=run.penalty("LB flow penalty"),
        above_max_penalty=run.penalty("UB flow penalty"),
        losses=_losses(run),
        risk=_risk(run),
    )
    _account_for_the_rest(run)
    return settings


def _weeks(run: _RunFile) -> list[Week]:
    year = run.whole("Problem start year", FIRST_YEAR, LAST_YEAR)
    start = Week(year, run.whole("Problem start week", 1, WEEKS_PER_YEAR))
    count = run.whole("Number of weeks", 1, 100 * WEEKS_PER_YEAR)
    return [start.later(weeks) for weeks in range(count)] if all(start) else []


def _sample_years(run: _RunFile) -> list[int]:
    first = run.whole("Sample start year", FIRST_YEAR, LAST_YEAR)
    last = run.whole("Sample end year", first or FIRST_YEAR, LAST_YEAR)
    return list(range(first, last + 1)) if first else []


def _losses(run: _RunFile) -> bool:
    if not (row := run.take("Loss model")):
        return True
    model = row.cell(VALUE).casefold()
    if model not in ("none", "piecewise", "piecewise linear"):
        row.fault(VALUE, f"the loss model '{model}' cannot be imported; use 'piecewise' or 'none'")
    return model != "none"


def _risk(run: _RunFile) -> dict[str, float] | None:
    """JADE puts the weight lambda on the tail beta, but reads a 1 for either as no risk aversion."""
    weight, tail = run.fraction("Risk lambda"), run.fraction("Risk beta")
    if weight is None or tail is None:
        if (weight, tail) != (None, None):
            run.note("'Risk lambda' and 'Risk beta' count only together, so the case is risk neutral.")
        return None
    if weight == 1 and tail < 1:
        run.note("JADE reads a 'Risk lambda' of 1 as risk neutral, and so the case is.")
    return {"cvar_weight": weight, "tail_probability": tail} if 0 < weight < 1 and tail < 1 else None


def _account_for_the_rest(run: _RunFile) -> None:
    for setting in REFUSED:
        if row := run.take(setting):
            row.fault(VALUE, f"'{setting}' cannot be imported; the folder itself must hold all the data")
    if run.fraction("Steady state"):
        run.note(
            "'Steady state' is not carried over. The horizon ends after its last week, with the terminal "
            "water value and no discounting, so costs and water values will differ from JADE's."
        )
    options = [
        f"--set {option}={row.cell(VALUE)}"
        for setting, option in SDDP_OPTIONS.items()
        if (row := run.take(setting))
    ]
    if options:
        run.note(
            f"a case holds no solver settings. To use them, solve with --method sddp {' '.join(options)}"
        )
    if others := [f"'{row.cell('1')}'" for row in run.unread.values() if row.cell(VALUE)]:
        run.note(f"these settings are not carried over: {', '.join(others)}.")
