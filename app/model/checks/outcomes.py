"""Alternatives, whatever the kind of uncertainty: their names, their odds and their stage."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.model.checks.report import Spot
from app.model.checks.rules import adds_to_one
from app.model.checks.unreadable import rule
from app.model.checks.wording import shown
from app.model.demand_set import ErrorScenario
from app.model.uncertainty import MarkovState, Outcome


class Placed(NamedTuple):
    at: Spot
    outcome: Outcome
    stage: int | None
    """None where faults leave it in doubt. Whole paths are all in stage 0."""
    noun: str
    """What a message calls it, before its name or number."""

    @property
    def label(self) -> str:
        return label(self.noun, self.outcome.name, self.at.path[-1])


def label(noun: str, name: str | None, number: object) -> str:
    return f"{noun} {shown(name) if isinstance(name, str) else number}"


def check_distinct_names(
    at: Spot, entries: Iterable[tuple[int, Outcome | MarkovState | ErrorScenario]]
) -> None:
    first: dict[str, int] = {}
    for number, entry in entries:
        if isinstance(entry.name, str) and first.setdefault(entry.name, number) != number:
            message = f"{shown(entry.name)} is already the name of {at.path[-1]}[{first[entry.name]}]"
            (at / number / "name").fault(message, "duplicate")


@rule
def check_probabilities(
    at: Spot, outcomes: Sequence[Outcome | ErrorScenario], whose: str = "", unseen: float = 0.0
) -> None:
    given = [outcome.probability for outcome in outcomes if outcome.probability is not None]
    subject = f"the probabilities{whose}"
    if len(given) == len(outcomes):
        adds_to_one(at, subject, sum(given), unseen)
    elif sum(given):
        message = f"{subject} must be given for all or for none, but are for {len(given)} of {len(outcomes)}"
        at.fault(message, "some probabilities")
