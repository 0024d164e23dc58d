"""The solver process: does one job, or helps with one, and exits. It knows no database and no broker."""

import faulthandler
import json
import sys
import traceback
from contextlib import suppress
from pathlib import Path

from workers.channel import Channel
from workers.lifeline import die_with_parent

NAME = "headrace-solver"


def main(descriptor: int) -> None:
    die_with_parent()
    faulthandler.enable()
    with suppress(OSError):
        Path("/proc/self/comm").write_text(NAME)
        Path("/proc/self/oom_score_adj").write_text("1000")  # short of memory, Linux should take it first
    channel = Channel(descriptor)
    try:
        from workers.work import do_job  # loaded here, so that a failed import is reported

        do_job(channel)
    except MemoryError:
        _fail(channel, "memory_limit", "the solver asked for more memory than the machine could give")
    except Exception as error:
        traceback.print_exc()
        _fail(channel, "solver_crashed", f"the solver raised {error!r}")


def _fail(channel: Channel, kind: str, message: str) -> None:
    sys.stderr.flush()
    channel.send("error", json.dumps({"kind": kind, "message": message[:2000]}).encode())
