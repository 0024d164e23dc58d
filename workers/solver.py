"""The solver process: solves one job and exits. It knows neither the database nor the broker."""

import faulthandler
import json
import os
import signal
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path

from workers.channel import Channel
from workers.lifeline import die_with_parent, watch_parent


def main(descriptor: int) -> None:
    cancelled = threading.Event()
    _submit_to_worker(cancelled)
    channel = Channel(descriptor)
    try:
        # Loaded only now, so that the process obeys its worker at once and a failed import is reported.
        from workers.work import do_job

        do_job(channel, cancelled.is_set)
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


def _fail(channel: Channel, kind: str, message: str) -> None:
    channel.send("error", json.dumps({"kind": kind, "message": message[:2000]}).encode())


if __name__ == "__main__":
    main(int(sys.argv[1]))
