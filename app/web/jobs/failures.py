"""Why a job has no plan, in a planner's words."""

import json
from dataclasses import dataclass

from app.model.result import Violation
from app.model.scenario_set import Horizon
from app.model.timeline import Timeline
from app.reports.numbers import local_time
from app.reports.wording import words
from app.services.jobs import read_case
from app.services.views import Job
from app.store.database import Database
from app.web.cases.kinds import KINDS
from app.web.editor.labels import in_plain_words

_ANOTHER_METHOD = "Try another method. If that fails too, show this page to whoever runs the service."
# By the kind of error: what happened, and what to do.
EXPLANATIONS = {
    "infeasible": ("The case asks for the impossible", "Change the case, and run it again."),
    "unbounded": ("The case has no lowest cost", "Change the case, and run it again."),
    "no_plan": ("It stopped before it had a plan", "Run it again with more time."),
    "audit_failed": ("The plan failed its audit, so it is withheld", _ANOTHER_METHOD),
    "solver_failed": (
        "The solver could not solve the case",
        "Look for numbers of very different sizes in the case, or try another method.",
    ),
    "solver_crashed": ("The solver stopped unexpectedly", _ANOTHER_METHOD),
    "memory_limit": (
        "The job ran out of memory",
        "Use fewer scenarios or steps, or a method that solves the case in parts.",
    ),
    "attempts_exhausted": (
        "The job was interrupted on every attempt",
        "Its machine may be short of memory. Tell whoever runs the service.",
    ),
}


@dataclass(frozen=True)
class Missed:
    asset: str
    kind: str
    rule: str
    when: str
    violation: Violation


def missed_rules(database: Database, job: Job) -> list[Missed]:
    if job.error is None or not job.error.violations:
        return []
    horizon = Horizon.model_validate(json.loads(read_case(database, job.id))["scenario_set"]["horizon"])
    starts = Timeline.of(horizon).step_starts()

    def when(violation: Violation) -> str:
        if violation.step is None or violation.step >= len(starts):
            return "Over the horizon" if violation.step is None else "After the horizon"
        block = "" if violation.block is None else f", block {violation.block + 1}"
        return local_time(starts[violation.step], horizon.time_zone) + block

    return [
        Missed(*_asset(each.asset), words(in_plain_words(each.rule)), when(each), each)
        for each in job.error.violations
    ]


def _asset(path: str) -> tuple[str, str]:
    """Its name and its kind. A name may itself hold dots."""
    kind, _, name = path.removeprefix("system.").partition(".")
    return (name, KINDS[kind].noun) if name and kind in KINDS else (path, "")
