"""The options of `simulate`."""

from pydantic import Field

from app.model.options import Options


class SimulateOptions(Options):
    simulation_paths: int | None = Field(default=None, strict=True, ge=2, le=100_000)
    """How many paths to draw; a case with no more scenarios is run on them all. By default a recipe's own
    paths, all those of a fan or tree, and otherwise 1,000."""
