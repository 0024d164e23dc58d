"""From the arguments of `solve` and `submit` to a job that can run."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from app.cli.exits import tell
from app.cli.files import read_bytes, unwritable
from app.cli.policies import read_policy
from app.formats.case import import_path
from app.model.case import Case
from app.model.checks.wording import listed
from app.model.faults import Fault, InvalidInputError, collected
from app.planning.policies.final_values import with_final_values
from app.planning.registry import METHODS, Admission, admit, request_faults, warm_started

WARM_START, POLICY, POLICY_OUT, FINAL_VALUES = (
    "--warm-start",
    "--policy",
    "--policy-out",
    "--final-values-from",
)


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
    policy_out: Path | None = None
    earlier_result: Path | None = None
    policy_file: Path | None = None
    final_values_file: Path | None = None
    report: Path | None = None

    def check(self, other_faults: Sequence[Fault] = ()) -> Checked:
        """Raises `InvalidInputError` with the faults of the case, the options and the outputs together."""
        case, options, faults = self.read(other_faults)
        with collected(faults):
            options = self._warm(case, options)
        with collected(faults):
            case = self._with_final_values(case)
        with collected(faults):
            admission = self._admit(case, options)
        if faults:
            raise InvalidInputError(faults)
        return Checked(case, options, admission)

    def read(self, other_faults: Sequence[Fault] = ()) -> tuple[Case, dict[str, object], list[Fault]]:
        """The case and the options, not yet checked against each other, and the faults so far."""
        options, faults = self._options()
        faults += [*self._output_faults(), *other_faults]
        try:
            case = case_in(self.case_file)
        except InvalidInputError as error:
            raise InvalidInputError([*error.faults, *request_faults(self.method, options), *faults]) from None
        return case, options, faults

    def _output_faults(self) -> Iterator[Fault]:
        if self.out:
            yield from unwritable(self.out, "--out", self.case_file, self.policy_file, self.final_values_file)
        if self.policy_out:  # it may replace the policy that it goes on from
            yield from unwritable(self.policy_out, POLICY_OUT, self.case_file, self.final_values_file)
            if self.out and self.out.resolve() == self.policy_out.resolve():
                yield Fault(path=POLICY_OUT, message="is the same file as --out")
        if self.report:
            yield from unwritable(
                self.report,
                "--report",
                self.case_file,
                self.policy_file,
                self.final_values_file,
                self.earlier_result,
            )
            for flag, other in {"--out": self.out, POLICY_OUT: self.policy_out}.items():
                if other and other.resolve() == self.report.resolve():
                    yield Fault(path="--report", message=f"is the same file as {flag}")

    def _admit(self, case: Case, options: dict[str, object]) -> Admission:
        policy = read_policy(self.policy_file, POLICY) if self.policy_file else None
        try:
            admission = admit(case, self.method, options, policy)
        except InvalidInputError as error:
            raise error.renamed("policy", POLICY) from None
        if faults := self.policy_out_faults(admission.method.name):
            raise InvalidInputError(faults)
        return admission

    def policy_out_faults(self, method: str) -> list[Fault]:
        learners = [name for name, each in METHODS.items() if each.controller]
        if not self.policy_out or method in learners:
            return []
        return [
            Fault(
                path=POLICY_OUT, message=f"{method} leaves no policy; use --method {listed(learners, 'or')}"
            )
        ]

    def _with_final_values(self, case: Case) -> Case:
        if self.final_values_file is None:
            return case
        policy = read_policy(self.final_values_file, FINAL_VALUES)
        try:
            return with_final_values(case, policy)
        except InvalidInputError as error:
            raise error.under(FINAL_VALUES) from None

    def _warm(self, case: Case, options: dict[str, object]) -> dict[str, object]:
        if self.earlier_result is None:
            return options
        earlier = read_bytes(self.earlier_result, WARM_START)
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


def case_in(file: Path) -> Case:
    imported = import_path(file)
    if imported.notes:
        tell(f"Notes on reading {file}:", imported.notes)
    return imported.case


def _value(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
