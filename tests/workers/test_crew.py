"""The sharing of tasks, with a channel in place of the worker."""

from types import SimpleNamespace

import numpy as np

from app.model.options import Options
from app.planning.context import Observer, RunContext
from workers import crew as module


def test_a_task_whose_answer_cannot_be_read_is_done_again(monkeypatch):
    def square(task):
        for number in list(lent):
            crew.hear("answer", b"damaged", {"number": number})
        return {"square": task["n"] ** 2}

    monkeypatch.setattr(module, "ALONE_SECONDS", np.inf)
    lent = []
    crew = module.Crew(SimpleNamespace(send=lambda kind, payload, helper, number: lent.append(number)))
    crew.hear("roster", b"", {"threads": {"helper": 1}})
    context = RunContext(Options(threads=1), Observer(crew=crew))
    answers = context.map(square, [{"n": np.array(n)} for n in range(4)], {})
    assert [each["square"] for each in answers] == [0, 1, 4, 9]
    assert lent
    assert not crew.statistics()
