"""The options of `wait-and-see`."""

from pydantic import Field

from app.model.options.extensive import ExtensiveOptions


class WaitAndSeeOptions(ExtensiveOptions):
    max_scenarios: int | None = Field(default=None, strict=True, ge=2, le=100_000)
    """With more scenarios than this, a sample of this size is solved; from a recipe, so many are drawn.
    By default, the paths that a policy is simulated on."""
