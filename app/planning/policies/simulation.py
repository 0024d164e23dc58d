"""Runs a controller along paths, side by side, and audits each batch as it comes."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from app.model.case import Case
from app.model.checks.wording import counted
from app.model.result import PlanningError
from app.planning.answer import Answer
from app.planning.context import Arrays, RunContext
from app.planning.controller import Controller, TalliedPlan
from app.planning.evaluation.stream import KEPT_PATHS, Batch, Stream
from app.planning.policies.parcels import packed, unpacked
from app.planning.policies.paths import Paths

# Only so many batches a thread are in hand at once, however slow the audit is.
_BATCHES_PER_THREAD = 3


def simulate(
    case: Case, controller: Controller, paths: Paths, context: RunContext, timed: bool = True
) -> Answer:
    """When stopped, it answers for the paths done.

    Unless `timed`, only a cancellation stops it. The caller may replace the termination, bound and rule.
    """
    context.report("simulating", iteration=0)
    stream = Stream(case, paths.batch(0, 1).graph, paths.kept_weights, paths.certain_stages)
    tallies: dict[str, float] = defaultdict(float)
    done = 0
    for batch, plan in _followed(controller, paths, context, timed):
        stream.add(batch, plan)
        if stream.has_failed:
            break
        done += len(plan.paths)
        for name, values in plan.tallies.items():
            tallies[name] += float(values.sum())
        context.report("simulating", iteration=done)
    if not done and not stream.has_failed:
        raise PlanningError(
            "no_plan", "The run was stopped before the policy had been followed along any path."
        )
    context.report("auditing", iteration=done)
    findings, complete = stream.finish(), done == paths.count
    sampled = paths.sampled or not complete
    counts = {name: int(total) if total.is_integer() else total for name, total in tallies.items()}
    return Answer(
        paths.with_routes(findings) if case.scenario_set.risk else findings,
        "completed" if complete else context.interruption() or "cancelled",
        "estimate" if sampled or case.scenario_set.risk else "exact",
        None,
        sampled=sampled,
        interval=paths.interval(findings.costs, findings.cost.mean, findings.weights),
        generation=paths.generation,
        notes=[*_notes(paths, done), *controller.notes(tallies, done)],
        statistics={"simulated_paths": done, **counts},
    )


def _followed(
    controller: Controller, paths: Paths, context: RunContext, timed: bool
) -> Iterator[tuple[Batch, TalliedPlan]]:
    """In order, and with no path left out before the last one given."""
    size, wave = controller.paths_per_batch, _BATCHES_PER_THREAD * context.threads

    def should_stop() -> bool:
        return context.interruption() is not None if timed else context.observer.cancelled()

    @lru_cache(wave)
    def batch_from(first: int) -> Batch:
        return paths.batch(first, min(first + size, paths.count))

    def work(task: Arrays) -> Arrays:
        first, plans = int(task["first"]), []
        if first == 0 or not should_stop():
            batch = batch_from(first)
            for plan in controller.follow(batch.graph, batch.paths, batch.weights):
                plans.append(plan)
                if should_stop():
                    break
        return packed(plans)

    for start in range(0, paths.count, size * wave):
        firsts = range(start, min(start + size * wave, paths.count), size)
        answers = context.map(work, [{"first": np.array(first)} for first in firsts])
        for first, arrays in zip(firsts, answers, strict=True):
            if arrays:
                yield batch_from(first), unpacked(arrays)
            if len(arrays.get("paths", ())) < min(size, paths.count - first):
                if not should_stop():
                    raise RuntimeError(f"the controller left out some of the paths from {first}")
                return


def _notes(paths: Paths, done: int) -> Iterator[str]:
    if done < paths.count:
        note = f"The simulation was stopped after {done:,} of {counted(paths.count, 'path')}."
        yield note if paths.sampled else f"{note} They are no random sample, so the mean has no interval."
    elif not paths.sampled and done > 1:
        yield "The policy was run on every scenario, so its mean cost has no sampling error."
    if done > KEPT_PATHS:
        yield f"Quantiles by step, and the tables first_stage and commitment, use {KEPT_PATHS:,} paths."
