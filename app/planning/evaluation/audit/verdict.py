"""Keeps count of the comparisons made, and the worst of those that failed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.model.result import Audit, Violation
from app.planning.evaluation.audit.tolerance import TOLERANCE
from app.planning.evaluation.columns import Columns

MOST_LISTED = 100


class Rule(NamedTuple):
    asset: str
    name: str
    unit: str


class _Place(NamedTuple):
    rule: Rule
    step: int | None
    block: int | None


class _Miss(NamedTuple):
    error: float
    amount: float
    scenario: int | str
    """Its number, or words for a part of the plan that could not be replayed."""


@dataclass
class Verdict:
    checks: int = 0
    largest_error: float = 0.0
    _worst: dict[_Place, _Miss] = field(default_factory=dict)

    def compare(
        self, rule: Rule, miss: Floats, size: Floats, columns: Columns | None, first_scenario: int = 0
    ) -> None:
        """Judges a miss, with a row per scenario, against its size. Without columns it is of a whole path.

        Each step and block is listed once, with its worst scenario, or one bad node would fill the list.
        """
        self.checks += miss.size
        error = miss / size
        worst = error.max(axis=0)
        self.largest_error = max(self.largest_error, float(worst.max()))
        failed = np.flatnonzero(worst > TOLERANCE)
        for column in failed[np.argsort(-worst[failed], kind="stable")[:MOST_LISTED]]:
            row = int(error[:, column].argmax())
            step, block = (None, None) if columns is None else columns.locate(column)
            found = _Miss(float(worst[column]), float(miss[row, column]), first_scenario + row)
            self._keep(_Place(rule, step, block), found)

    def reject(
        self, rule: Rule, amount: float, scenario: str, step: int | None = None, block: int | None = None
    ) -> None:
        """Records a fault of form, which has no size and so counts as wholly wrong."""
        self.checks += 1
        self.largest_error = max(self.largest_error, 1.0)
        self._keep(_Place(rule, step, block), _Miss(np.inf, float(amount), scenario))

    def audit(self, coverage: str, scenarios: int, label: Callable[[int, int | None], str]) -> Audit:
        """`label` names a scenario as far as it is known in a step."""
        violations = [
            Violation(
                asset=rule.asset,
                rule=rule.name,
                step=step,
                block=block,
                scenario=scenario if isinstance(scenario, str) else label(scenario, step),
                amount=amount,
                unit=rule.unit,
            )
            for (rule, step, block), (_, amount, scenario) in self._ranked()
        ]
        return Audit(
            passed=not violations,
            coverage=coverage,
            scenarios=scenarios,
            checks=self.checks,
            largest_error=self.largest_error,
            tolerance=TOLERANCE,
            violations=violations,
        )

    def _keep(self, place: _Place, miss: _Miss) -> None:
        if place not in self._worst or miss.error > self._worst[place].error:
            self._worst[place] = miss
        if len(self._worst) > 10 * MOST_LISTED:
            self._worst = dict(self._ranked())

    def _ranked(self) -> list[tuple[_Place, _Miss]]:
        return sorted(self._worst.items(), key=lambda entry: -entry[1].error)[:MOST_LISTED]
