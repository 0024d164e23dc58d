"""The solver process: solves one job and exits. It knows neither the database nor the broker."""

import faulthandler
import json
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from workers.channel import Channel
from workers.lifeline import die_with_parent, watch_parent


def main(descriptor: int) -> None:
    cancelled = threading.Event()
    _submit_to_worker(cancelled)
    channel = Channel(descriptor)
    try:
        _solve(channel, cancelled.is_set)
    except MemoryError:
        _fail(channel, "memory_limit", "the solver asked for more memory than the machine could give")
    except Exception as error:
        traceback.print_exc()
        _fail(channel, "solver_crashed", f"the solver raised {error!r}")


def _submit_to_worker(cancelled: threading.Event) -> None:
    die_with_parent()
    watch_parent(on_gone=lambda: os.killpg(os.getpid(), signal.SIGKILL), on_nudge=cancelled.set)
    for stop in (signal.SIGINT, signal.SIGTERM):  # sent to a whole service, they are the worker's to act on
        signal.signal(stop, signal.SIG_IGN)
    faulthandler.enable()
    with suppress(OSError):  # if Linux runs out of memory, it should take this process before the worker
        Path("/proc/self/oom_score_adj").write_text("1000")


def _solve(channel: Channel, cancelled: Callable[[], bool]) -> None:
    # Loaded only now, so that the process obeys its worker from the start and a failed import is reported.
    from app.model.checks import parse_case
    from app.model.result import PlanningError, Progress
    from app.planning.context import Observer
    from app.planning.registry import admit
    from app.planning.run import run
    from app.store.parquet import split

    def on_progress(progress: Progress) -> None:
        channel.send("progress", progress.model_dump_json().encode())

    _, document, job = channel.receive()
    case = parse_case(json.loads(document))
    admission = replace(admit(case, job["method"], job["options"]), reason=job["method_reason"])
    try:
        report = run(case, admission, Observer(on_progress, cancelled))
    except PlanningError as error:
        channel.send("error", error.failure.model_dump_json().encode())
        return
    for name, table in report.tables.items():
        for chunk in split(name, table):
            channel.send(
                "chunk", chunk.parquet, name=name, first_row=chunk.first_row, row_count=chunk.row_count
            )
    result = report.result
    channel.send("result", result.model_dump_json().encode(), cancelled=result.termination == "cancelled")


def _fail(channel: Channel, kind: str, message: str) -> None:
    channel.send("error", json.dumps({"kind": kind, "message": message[:2000]}).encode())


if __name__ == "__main__":
    main(int(sys.argv[1]))
