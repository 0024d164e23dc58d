import io

import numpy as np
import pytest

from app.planning.numerics.backends import wire
from app.planning.numerics.backends.search import Found, Task
from tests.support.programs import planted


def written(*values):
    stream = io.BytesIO()
    wire.write(stream, *values)
    return stream.getvalue()


def test_a_task_and_its_answer_come_through_unchanged():
    lp, _ = planted(0)
    integer = (np.arange(2 * len(lp.cost)) % 3 == 0)[::2]
    task = Task(lp, integer, np.float64(0.1), 1 / 3, np.inf, None, None, np.True_)
    stream = io.BytesIO(written("search", task) + written(Found("failed", np.empty(0))))
    (work, copy), [found] = wire.read(stream), wire.read(stream)
    assert (work, copy.constant, copy.relative_gap, copy.absolute_gap) == ("search", 0.1, 1 / 3, np.inf)
    assert (copy.start, copy.seconds, copy.careful) == (None, None, True)
    np.testing.assert_array_equal(copy.integer, integer, strict=True)
    np.testing.assert_array_equal(copy.program.matrix.toarray(), lp.matrix.toarray(), strict=True)
    for name in ("cost", "lower", "upper", "row_lower", "row_upper"):
        np.testing.assert_array_equal(getattr(copy.program, name), getattr(lp, name), strict=True)
    assert (found.status, found.x.shape, found.objective, found.bound) == ("failed", (0,), np.inf, -np.inf)


def test_a_message_cut_anywhere_is_no_message():
    whole = written(True, Found("optimal", np.ones(3), 1.0, 1.0))
    for length in range(len(whole)):
        with pytest.raises(EOFError):
            wire.read(io.BytesIO(whole[:length]))


def test_only_numbers_pass():
    with pytest.raises(TypeError):
        written(print)
    with pytest.raises(ValueError, match="must hold numbers"):
        wire.read(io.BytesIO(written(np.array([print]))))
