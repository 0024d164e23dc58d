"""From the arguments of `solve` and `submit` to a job that can run."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from app.cli.exits import tell
from app.cli.files import unwritable
from app.formats.case import read_case_and_notes
from app.model.case import Case
from app.model.faults import Fault, InvalidInputError
from app.planning.registry import Admission, admit, request_faults, warm_started

WARM_START = "--warm-start"


@dataclass(frozen=True)
class Checked:
    case: Case
    options: dict[str, object]
    admission: Admission


@dataclass(frozen=True)
class Request:
    case_file: Path
    method: str
    gap: float | None
    time_limit_seconds: float | None
    threads: int | None
    settings: list[str]
    out: Path | None
    earlier_result: Path | None = None

    def check(self, other_faults: Sequence[Fault] = ()) -> Checked:
        """Raises `InvalidInputError` with the faults of the case, the options and the outputs together."""
        options, faults = self._options()
        faults += [*(unwritable(self.out, "--out", self.case_file) if self.out else ()), *other_faults]
        try:
            case, notes = read_case_and_notes(self.case_file)
        except InvalidInputError as error:
            raise InvalidInputError([*error.faults, *request_faults(self.method, options), *faults]) from None
        try:
            options = self._warm(case, options)
        except InvalidInputError as error:
            faults += error.faults
        try:
            admission = admit(case, self.method, options)
        except InvalidInputError as error:
            raise InvalidInputError([*error.faults, *faults]) from None
        if faults:
            raise InvalidInputError(faults)
        if notes:
            tell(f"Notes on reading {self.case_file}:", notes)
        return Checked(case, options, admission)

    def _warm(self, case: Case, options: dict[str, object]) -> dict[str, object]:
        if self.earlier_result is None:
            return options
        try:
            earlier = self.earlier_result.read_bytes()
        except OSError as error:
            message = f"cannot read {self.earlier_result}: {error.strerror}"
            raise InvalidInputError([Fault(path=WARM_START, message=message)]) from None
        return warm_started(case, self.method, options, earlier, WARM_START)

    def _options(self) -> tuple[dict[str, object], list[Fault]]:
        flags = {"gap": self.gap, "time_limit_seconds": self.time_limit_seconds, "threads": self.threads}
        options: dict[str, object] = {key: value for key, value in flags.items() if value is not None}
        faults = []
        for setting in self.settings:
            key, equals, text = map(str.strip, setting.partition("="))
            if not (key and equals):
                faults.append(Fault(path="--set", message=f"'{setting}' is not of the form KEY=VALUE"))
            elif key in options:
                faults.append(Fault(path="--set", message=f"{key} is given twice"))
            else:
                options[key] = _value(text)
        return options, faults


def _value(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
