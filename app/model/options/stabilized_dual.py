"""The options of `stabilized-dual`."""

from pydantic import Field

from app.model.base import Count
from app.model.options import Options


class StabilizedDualOptions(Options):
    risk_factor: float = Field(default=1.0, strict=True, ge=0, le=100)
    """How many of its standard deviations the dual function is lowered by. With 0, only the means count."""
    max_iterations: Count = 5000
    """Of the bundle method."""
    simulation_paths: int | None = Field(default=None, strict=True, ge=2, le=100_000)
    """The sample that estimates the cost. By default a recipe's own paths, a whole fan or tree, or 1,000."""
