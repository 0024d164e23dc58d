"""Sets results side by side, and says plainly what that can tell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.model.checks.wording import counted, listed
from app.model.comparison import DEFAULT_LEVEL, Comparison, Difference, InputDifference, Pair
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.result import Result
from app.model.runs import SAME_HOURS, written
from app.planning.policies.figures import figures_of
from app.planning.policies.outline import differences
from app.planning.policies.pairing import MEASURES, Pairing, Sample

_MOST_DIFFERENCES = 200
_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Job:
    label: str
    result: Result
    sample: Sample

    def given(self, *keys: str) -> Any:
        part: Any = self.result.inputs
        for key in keys:
            part = part.get(key) if isinstance(part, dict) else None
        return part

    @property
    def law(self) -> Any:
        """Its uncertainty, without what only picks a sample from it."""
        given = self.given("scenario_set", "uncertainty") or {}
        is_recipe = given.get("kind") == "recipe"
        return {key: value for key, value in given.items() if not (is_recipe and key in ("seed", "paths"))}

    def other_inputs(self, other: "_Job") -> list[str]:
        """The fields of the case, besides its uncertainty and risk measure, in which they differ."""
        paths = (path for path, _ in differences([self.result.inputs, other.result.inputs]))
        apart = ("policy", "scenario_set.uncertainty", "scenario_set.risk", "scenario_set.horizon")
        return [path for path in paths if not path.startswith(apart)]


def compare(entries: Sequence[tuple[str, Result]], level: float = DEFAULT_LEVEL) -> Comparison:
    """Each entry is a label and a result; the first is the baseline. `level` is that of VaR and CVaR.

    Raises `InvalidInputError`, with paths under `jobs` and `level`.
    """
    if faults := list(_faults(entries, level)):
        raise InvalidInputError(faults)
    jobs = [_Job(label, result, Sample.of(result, result.paths)) for label, result in entries if result.paths]
    pairs = [_pair(job, jobs[0]) for job in jobs[1:]]
    inputs = [{"method": job.result.method, **job.result.inputs} for job in jobs]
    found = [*differences(inputs), *_option_differences([job.result.options for job in jobs])]
    return Comparison(
        level=level,
        comparable=all(pair.comparable for pair in pairs),
        jobs=[figures_of(job.label, job.result, job.sample, level, _foresight(job, jobs)) for job in jobs],
        pairs=pairs,
        input_differences=[
            InputDifference(path=path, values=each) for path, each in found[:_MOST_DIFFERENCES]
        ],
        notes=list(_notes(jobs, level, len(found))),
    )


def _faults(entries: Sequence[tuple[str, Result]], level: float) -> Iterator[Fault]:
    if not 0 < level < 1:
        yield Fault(path="level", message="must be above 0 and below 1")
    if len(entries) < 2:
        yield Fault(path="jobs", message="must be at least two")
    for number, (_, result) in enumerate(entries):
        lengths = {len(column) for _, column in result.paths or () if isinstance(column, list)}
        if result.paths is None or len(lengths) > 1 or abs(sum(result.paths.probability) - 1) > 1e-6:
            yield Fault(path=field_path("jobs", number), message="has no sound figures by path; run it again")


def _option_differences(options: list[dict[str, Any]]) -> Iterator[tuple[str, list[Any]]]:
    """An option that only one of the methods takes is no difference of its own."""
    for key in dict.fromkeys(key for each in options for key in each):
        given = [each[key] for each in options if key in each]
        if any(value != given[0] for value in given):
            values = [each.get(key) for each in options]
            yield f"options.{key}", ["given" if isinstance(each, dict) else each for each in values]


def _obstacle(job: _Job, base: _Job) -> str | None:
    """Why their costs do not measure the same thing."""
    hours = [sum(step.hours for step in each.result.steps) for each in (job, base)]
    starts = [each.result.steps[0].start for each in (job, base)]
    if starts[0] != starts[1] or abs(hours[0] - hours[1]) > SAME_HOURS:
        spans = [
            f"{length:,g} hours from {written(start)}" for length, start in zip(hours, starts, strict=True)
        ]
        return f"it covers {spans[0]}, and {base.label} covers {spans[1]}"
    rate = ("scenario_set", "horizon", "discount_rate_per_year")
    return "they discount their costs at different rates" if job.given(*rate) != base.given(*rate) else None


def _foresight(job: _Job, jobs: list[_Job]) -> Pairing | None:
    for other in jobs if job.result.method != "wait-and-see" else ():
        fits = (
            other.result.method == "wait-and-see"
            and not _obstacle(job, other)
            and not job.other_inputs(other)
        )
        if fits and (pairing := Pairing.of(job.sample, other.sample)):
            return pairing
    return None


def _pair(job: _Job, base: _Job) -> Pair:
    obstacle = _obstacle(job, base)
    pairing = None if obstacle else Pairing.of(job.sample, base.sample)
    if not obstacle and pairing is None and job.law != base.law:
        obstacle = "they were run on different scenarios. Simulate both policies on one scenario set"
    found, cheaper = {}, None
    if obstacle:
        statement = f"{job.label} is not comparable with {base.label}: {obstacle}."
    elif pairing is None:
        statement = f"{job.label} and {base.label} met different paths, so their difference is partly chance."
    else:
        found = {"cost" if name == "total" else name: pairing.difference(name) for name in MEASURES}
        own, other = pairing.own["total"], pairing.other["total"]
        saves = other - own > _ROUNDING * np.maximum(1.0, np.abs(other))
        cheaper = min(1.0, pairing.mean(saves.astype(float)))
        statement = _verdict(job, base, pairing, found["cost"])
    if not obstacle and (fields := job.other_inputs(base)):
        named = listed([*fields[:2], *[counted(len(fields) - 2, "more field")] * (len(fields) > 2)])
        statement += f" Their cases differ in {named}, so this does not judge the methods alone."
    return Pair(
        label=job.label,
        baseline=base.label,
        comparable=not obstacle,
        statement=statement,
        common_paths=len(pairing.lead.weights) if pairing else 0,
        differences=found,
        cheaper_probability=cheaper,
    )


def _verdict(job: _Job, base: _Job, pairing: Pairing, extra: Difference) -> str:
    opening = f"On {counted(len(pairing.lead.weights), 'common path')}, {job.label} costs"
    dust = _ROUNDING * max(1.0, abs(pairing.mean(pairing.other["total"])))
    if abs(extra.mean) <= dust:
        return f"{opening} the same as {base.label} on average."
    size = f"{abs(extra.mean):,.0f}" if abs(extra.mean) >= 1000 else f"{abs(extra.mean):.3g}"
    claim = f"{opening} {size} {'more' if extra.mean > 0 else 'less'} than {base.label} on average"
    if extra.interval is None:
        return f"{claim}; these paths cannot tell whether that is chance."
    if pairing.lead.nature == "all":
        return f"{claim}."
    is_chance = extra.interval.low <= 0 <= extra.interval.high
    return f"{claim}, which is {'within' if is_chance else 'beyond'} the sampling error."


def _notes(jobs: list[_Job], level: float, input_differences: int) -> Iterator[str]:
    for job in jobs:
        if job.result.objective_kind == "relaxation":
            yield f"{job.label} knows the future, so no operator can match it."
        if job.result.robustness:
            yield f"{job.label} is shown on its forecast alone. Simulate its policy to see other demands."
        if job.result.termination in ("time_limit", "cancelled"):
            yield f"{job.label} was cut short ({job.result.termination})."
        if job.given("policy", "goes_on"):
            yield f"{job.label} ends before its policy does, so its cost ignores the water that it leaves."
        if job.sample.nature == "some":
            yield f"The risks of {job.label} come from only some of its scenarios."
    drawn = (job for job in jobs if job.sample.nature == "draws")
    if few := [job.label for job in drawn if len(job.sample.weights) * (1 - level) < 10 - 1e-9]:
        yield f"Fewer than ten paths lie beyond the level, so VaR and CVaR are rough for {listed(few)}."
    if input_differences > _MOST_DIFFERENCES:
        yield f"Only {_MOST_DIFFERENCES} of {input_differences:,} differences in the inputs are listed."
