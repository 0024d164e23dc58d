"""What the solver process does with the job that it is sent."""

import json
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.model.case import Case
from app.model.checks import parse_case, parse_scenario_set
from app.model.generation import Generation
from app.model.result import PlanningError, Progress
from app.model.scenario_set import ScenarioSet
from app.planning.context import Arrays, Observer
from app.planning.export import mps_parts
from app.planning.policies.documents import parse_policy
from app.planning.registry import Admission, admit
from app.planning.run import Report, following_a_recipe, run
from app.planning.uncertainty.generate import generate
from app.services.views import GENERATION, MPS, PolicySummary
from app.store.parquet import Chunk, split, split_text
from workers.arrays import decode, encode
from workers.assistant import assist
from workers.channel import Channel
from workers.crew import Crew


def do_job(channel: Channel) -> None:
    _, document, job = channel.receive()
    _, policy, _ = channel.receive()
    role, arrays, terms = channel.receive()
    try:
        if role == "help":
            assist(channel, *_admitted(document, job, policy), arrays)
            return
        link = _Link(channel, terms["spent_seconds"])
        if job["method"] == GENERATION:
            link.on_progress(Progress(phase="generating", seconds=0))
            _send_scenarios(channel, *_generated(document, link.cancelled.is_set))
            channel.send("result", cancelled=False)
        elif job["method"] == MPS:
            link.on_progress(Progress(phase="building", seconds=0))
            _send_mps(channel, parse_case(json.loads(document)), link.cancelled.is_set)
            channel.send("result", cancelled=False)
        else:
            report = run(*_admitted(document, job, policy), link.observer(arrays))
            _send_report(channel, link.annotated(report))
    except PlanningError as error:
        channel.send("error", error.failure.model_dump_json().encode())


class _Link:
    """The run's side of the channel: reports to the worker, and obeys it."""

    def __init__(self, channel: Channel, spent_seconds: float) -> None:
        self.cancelled, self._checkpoint_wanted = threading.Event(), threading.Event()
        self._channel, self._crew = channel, Crew(channel)
        self._spent_seconds, self._started = spent_seconds, time.perf_counter()
        threading.Thread(target=self._listen, name="listener", daemon=True).start()

    def observer(self, checkpoint: bytes) -> Observer:
        resumed = decode(checkpoint)[0] if checkpoint else None
        return Observer(
            self.on_progress, self.cancelled.is_set, self._offered, resumed, self._spent_seconds, self._crew
        )

    def on_progress(self, progress: Progress) -> None:
        # The run's own clock leaves out compiling.
        self._started = time.perf_counter() + self._spent_seconds - progress.seconds
        self._channel.send("progress", progress.model_dump_json().encode())

    def annotated(self, report: Report) -> Report:
        if self._spent_seconds:
            report.result.notes.append(
                f"The run went on from a checkpoint, made after {self._spent_seconds:.3g} s."
            )
        report.result.statistics.update(self._crew.statistics())
        return report

    def _offered(self, snapshot: Callable[[], Arrays]) -> None:
        if self._checkpoint_wanted.is_set():
            self._checkpoint_wanted.clear()
            seconds = self._spent_seconds + time.perf_counter() - self._started
            try:
                arrays = encode(snapshot())
            except Exception:  # the run is worth more than its checkpoints, and is asked for no other
                traceback.print_exc()
                return
            self._channel.send("checkpoint", arrays, seconds=seconds)

    def _listen(self) -> None:
        with suppress(EOFError, OSError):  # the worker has gone, and this process is about to be killed
            while True:
                kind, payload, fields = self._channel.receive()
                if kind == "cancel":
                    self.cancelled.set()
                elif kind == "checkpoint":
                    self._checkpoint_wanted.set()
                else:
                    self._crew.hear(kind, payload, fields)


def _admitted(document: bytes, job: dict[str, Any], policy: bytes) -> tuple[Case, Admission]:
    case, followed = parse_case(json.loads(document)), parse_policy(json.loads(policy)) if policy else None
    return case, replace(admit(case, job["method"], job["options"], followed), reason=job["method_reason"])


def _generated(document: bytes, stop: Callable[[], bool]) -> tuple[ScenarioSet, Generation]:
    with following_a_recipe():
        return generate(parse_scenario_set(json.loads(document)), stop)


def _send_report(channel: Channel, report: Report) -> None:
    result = report.result
    for name, table in report.tables.items():
        for chunk in split(name, table):
            _send_chunk(channel, chunk)
    if report.policy:
        summary = PolicySummary.of(report.policy).model_dump(mode="json")
        channel.send("policy", _encoded(report.policy.document()), **summary)
    if report.scenario_set and result.generation:
        _send_scenarios(channel, report.scenario_set, result.generation)
    channel.send("result", result.model_dump_json().encode(), cancelled=result.termination == "cancelled")


def _send_mps(channel: Channel, case: Case, stop: Callable[[], bool]) -> None:
    with following_a_recipe():
        for chunk in split_text(MPS, mps_parts(case, stop)):
            _send_chunk(channel, chunk)


def _send_chunk(channel: Channel, chunk: Chunk) -> None:
    channel.send(
        "chunk", chunk.parquet, name=chunk.name, first_row=chunk.first_row, row_count=chunk.row_count
    )


def _send_scenarios(channel: Channel, scenario_set: ScenarioSet, generation: Generation) -> None:
    scenarios = {
        "generation": generation.model_dump(mode="json"),
        "scenario_set": scenario_set.model_dump(mode="json", exclude_unset=True),
    }
    channel.send("scenarios", _encoded(scenarios))


def _encoded(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()
