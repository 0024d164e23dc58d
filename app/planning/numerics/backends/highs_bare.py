"""HiGHS's dual simplex without its presolve, which on a program that has had ours takes most of the time."""

from app.planning.numerics.backends import Claim, highs
from app.planning.numerics.program import LinearProgram, Stop


def runs_in_process(program: LinearProgram) -> bool:
    """Only loading and the first factorisation cannot be interrupted."""
    return bool(program.matrix.nnz <= 5_000_000)


def run(program: LinearProgram, careful: bool, stop: Stop) -> Claim:
    model = highs.load(program)
    highs.configure(model, presolve="off")
    highs.pivot_until(model, stop)
    return highs.claim(model)
