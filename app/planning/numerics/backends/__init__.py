"""One module for each solver, imported when first used.

Each has `run(program, careful, stop) -> Claim` for a scaled program with at least one entry, and
`runs_in_process(program)`, which is true when `run` answers `stop` promptly and lets other threads work.
"""

from dataclasses import dataclass, field

import numpy as np

from app.planning.numerics.program import Floats, Status


@dataclass(frozen=True)
class Claim:
    """What a solver says, not yet checked. One that gave up may still offer its last point."""

    status: Status
    x: Floats = field(default_factory=lambda: np.empty(0))
    duals: Floats = field(default_factory=lambda: np.empty(0))
