"""The options of `extensive`."""

from typing import Literal

from app.model.options import Options


class ExtensiveOptions(Options):
    solver: Literal["auto", "highs", "piqp", "ortools"] = "auto"
    """`auto` takes HiGHS for integers and for a small or shallow program, and PIQP for a long one."""
