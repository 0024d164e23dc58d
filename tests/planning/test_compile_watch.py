import numba

from app.model.options import Options
from app.planning.context import Observer, RunContext


def test_compiling_is_reported_once_and_running_compiled_code_is_not():
    phases = []
    context = RunContext(Options(), Observer(lambda progress: phases.append(progress.phase)))
    one, two = numba.njit(lambda: 1), numba.njit(lambda: 2)
    context.off_the_clock(lambda: one() + two())
    assert phases == ["compiling"]
    context.off_the_clock(lambda: one() + two())
    assert phases == ["compiling"]
