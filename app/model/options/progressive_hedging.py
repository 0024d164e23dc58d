"""The options of `progressive-hedging`."""

from typing import Literal

from pydantic import Field

from app.model.base import Count
from app.model.options import TreeOptions


class ProgressiveHedgingOptions(TreeOptions):
    group_size: Count | None = None
    """The most scenarios solved as one program; 1 solves each alone. By default set by their size."""
    grouping: Literal["partitioned", "random"] = "partitioned"
    """`partitioned` keeps whole subtrees together. `random` is slower, and is there for comparison."""
    penalty: Literal["adaptive", "constant", "geometric"] = "adaptive"
    """How the price of disagreement changes. Each variable's starts from its own value and spread."""
    penalty_scale: float = Field(default=1.0, strict=True, ge=1e-6, le=1e6)
    """Multiplies the first penalties."""
    penalty_growth: float | None = Field(default=None, strict=True, gt=1, le=10)
    """What a `geometric` penalty is multiplied by in each iteration; by default 1.1."""
    non_anticipative_steps: int | None = Field(default=None, strict=True, ge=0)
    """After so many steps, decisions may know the whole future. The result is then a relaxation."""
    max_iterations: Count | None = None
    """An iteration solves every group once."""
