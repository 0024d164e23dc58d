"""The options of `l-shaped`."""

from typing import Literal

from app.model.base import Count
from app.model.options import TreeOptions


class LShapedOptions(TreeOptions):
    cuts: Literal["single", "multiple"] = "single"
    """`single` makes one cut from each state, and `multiple` one for each root of the next subtree."""
    max_iterations: Count | None = None
    """An iteration solves the first subtree, and then the later ones from a few of its leaves."""
