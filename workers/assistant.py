"""What a solver process does when it helps with another worker's job: answers tasks until it is killed."""

import json
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache

from app.model.case import Case
from app.planning.context import Observer, RunContext, Work
from app.planning.registry import Admission
from app.planning.run import work_for
from workers.arrays import decode, encode
from workers.channel import Channel


def assist(channel: Channel, case: Case, admission: Admission, first_setup: bytes) -> None:
    building = threading.Lock()

    @lru_cache(1)
    def work_of(setup: bytes) -> Work:
        return work_for(case, admission, *decode(setup))

    def answer(number: int, payload: bytes) -> None:
        try:
            setup, task = decode(payload)
            with building:
                work = work_of(encode(setup))
            channel.send("answer", encode(work(task)), number=number)
        except Exception as error:  # the job's own worker does the task, and so reports any real fault
            traceback.print_exc()
            channel.send(
                "error", json.dumps({"kind": "solver_crashed", "message": repr(error)[:2000]}).encode()
            )

    work_of(first_setup)
    threads = RunContext(admission.options, Observer()).threads
    channel.send("ready", threads=threads)
    with ThreadPoolExecutor(threads) as pool, suppress(EOFError, OSError):
        while True:
            _, payload, fields = channel.receive()
            pool.submit(answer, fields["number"], payload)
