"""Stands in for other workers, in this process."""

import json
from itertools import count

from app.model.checks import parse_case
from app.planning.context import Observer
from app.planning.registry import admit
from app.planning.run import run, work_for
from workers.arrays import decode, encode


class Crew:
    """Takes every other task, as bytes. Its helper is replaced by a fresh one now and then."""

    threads = 1

    def __init__(self, admission):
        self.admission, self.done = admission, 0
        self._turns, self._helpers = count(), {}

    def brief(self, case):
        self.case = parse_case(json.loads(json.dumps(case.document())))

    def map(self, work, tasks, setup, context):
        for task in tasks:
            yield self._help(task, encode(setup)) if next(self._turns) % 2 else work(task)

    def _help(self, task, setup):
        self.done += 1
        if setup not in self._helpers or self.done in (4, 16, 64):
            self._helpers = {setup: work_for(self.case, self.admission, *decode(setup))}
        return decode(encode(self._helpers[setup](*decode(encode(task)))))[0]


def solve_with_crew(case, method, options=None, policy=None):
    """The result. It fails unless the helpers had work."""
    case = parse_case(case) if isinstance(case, dict) else case
    crew = Crew(admit(case, method, options, policy))
    result = run(case, crew.admission, Observer(crew=crew)).result
    assert crew.done
    return result
