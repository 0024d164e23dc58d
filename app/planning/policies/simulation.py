"""Runs a controller along paths, side by side, and audits each batch as it comes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import numpy as np

from app.model.case import Case
from app.model.checks.wording import counted
from app.model.result import PlanningError
from app.planning.answer import Answer
from app.planning.context import Arrays, RunContext, Work
from app.planning.controller import Controller, TalliedPlan
from app.planning.evaluation.stream import KEPT_PATHS, Batch, Stream
from app.planning.policies.journal import Journal
from app.planning.policies.parcels import packed, unpacked
from app.planning.policies.paths import Paths

# Only so many batches a thread are in hand at once, however slow the audit is.
_BATCHES_PER_THREAD = 3
# Each wave ends with a wait for the slowest worker, so with helpers there are fewer waves.
_LEAST_SHARED_WAVE = 32


def simulate(
    case: Case,
    controller: Controller,
    paths: Paths,
    context: RunContext,
    timed: bool = True,
    shared: bool = False,
) -> Answer:
    """When stopped, it answers for the paths done.

    Unless `timed`, only a cancellation stops it. The caller may replace the termination, bound and rule.
    If `shared`, the simulation is the whole job. It then makes the job's checkpoints, and other workers may
    take batches, for which the method's `helper` must give them `following`.
    """
    context.report("simulating", iteration=0)
    stream = Stream(case, paths.batch(0, 1).graph, paths.kept_weights, paths.certain_stages)
    tallies: dict[str, float] = defaultdict(float)
    done = 0
    for batch, plan in _followed(controller, paths, context, timed, shared):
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


def following(controller: Controller, paths: Paths, stop: Callable[[], bool]) -> Work:
    """The work on one batch. Once `stop` is true it ends early, and begins no batch but the first."""

    def work(task: Arrays) -> Arrays:
        first, plans = int(task["first"]), []
        if first == 0 or not stop():
            batch = paths.batch(first, int(task["end"]))
            for plan in controller.follow(batch.graph, batch.paths, batch.weights):
                plans.append(plan)
                if stop():
                    break
        return packed(plans)

    return work


def _followed(
    controller: Controller, paths: Paths, context: RunContext, timed: bool, shared: bool
) -> Iterator[tuple[Batch, TalliedPlan]]:
    """In order, and with no path left out before the last one given."""

    def stop() -> bool:
        return context.interruption() is not None if timed else context.observer.cancelled()

    paths = replace(paths, batch=lru_cache(_BATCHES_PER_THREAD * context.threads)(paths.batch))
    work, size = following(controller, paths, stop), controller.paths_per_batch
    journal, done = Journal(context.observer) if shared else None, 0
    for arrays in journal.parcels() if journal else ():
        yield paths.batch(done, done + _paths_in(arrays)), unpacked(arrays)
        done += _paths_in(arrays)
    spans = ((first, min(first + size, paths.count)) for first in range(done, paths.count, size))
    while wave := list(islice(spans, _wave_size(context, shared))):
        tasks = [{"first": np.array(first), "end": np.array(end)} for first, end in wave]
        answers = context.map(work, tasks, {} if shared else None)
        for (first, end), task, arrays in zip(wave, tasks, answers, strict=True):
            if _paths_in(arrays) < end - first and not stop():
                arrays = work(task)  # another worker was stopped, though this run goes on
            if arrays:
                yield paths.batch(first, end), unpacked(arrays)
            if _paths_in(arrays) < end - first:
                if not stop():
                    raise RuntimeError(f"the controller left out some of the paths from {first}")
                return
            if journal:
                journal.add(arrays)


def _wave_size(context: RunContext, shared: bool) -> int:
    threads = context.all_threads if shared else context.threads
    return max(_BATCHES_PER_THREAD * threads, _LEAST_SHARED_WAVE if threads > context.threads else 0)


def _paths_in(arrays: Arrays) -> int:
    return len(arrays.get("paths", ()))


def _notes(paths: Paths, done: int) -> Iterator[str]:
    if done < paths.count:
        note = f"The simulation was stopped after {done:,} of {counted(paths.count, 'path')}."
        yield note if paths.sampled else f"{note} They are no random sample, so the mean has no interval."
    elif not paths.sampled and done > 1:
        yield "The policy was run on every scenario, so its mean cost has no sampling error."
    if done > KEPT_PATHS:
        yield f"Quantiles by step, and the tables first_stage and commitment, use {KEPT_PATHS:,} paths."
