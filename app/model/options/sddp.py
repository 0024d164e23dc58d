"""The options of `sddp`."""

from typing import Literal

from pydantic import Field

from app.model.base import Count, NonNegative
from app.model.options import Options


class SddpOptions(Options):
    max_iterations: Count | None = None
    """An iteration is one forward and one backward pass."""
    stall_iterations: Count = 200
    """Stop once this many iterations have raised the bound by less than `stall_tolerance`."""
    stall_tolerance: NonNegative | None = None
    """A fraction of the bound. By default 0.001, or 1e-9 for a case small enough for its gap to be proven."""
    simulation_paths: int | None = Field(default=None, strict=True, ge=2, le=100_000)
    """How many sampled paths estimate the cost: by default a recipe's `paths`, or else 1,000.
    A case with few scenarios is run on all of them."""
    noise_outcomes: int = Field(default=30, strict=True, ge=2, le=1000)
    """With a recipe: how many outcomes stand for each stage's noise in training."""
    cycle_stages: Count | None = None
    """So many of the last stages repeat for ever."""
    retrain_iterations: int = Field(default=0, strict=True, ge=0, le=1000)
    """Before each decision on each simulated path, so many more iterations from the state reached."""
    cut_selection: Literal["level-1", "none"] = "level-1"
    """`level-1` uses only the cuts that are highest at some state visited."""
    solver: Literal["auto", "highs"] = "auto"
    """`auto` is the compiled simplex, with HiGHS for large stages and doubtful solves."""
