"""The options of each method."""

from typing import Literal

from pydantic import Field

from app.model.base import Count, Input, Name, NonNegative, Number, Positive


class Options(Input):
    """What every method takes."""

    seed: int = Field(default=0, strict=True, ge=0, lt=2**63)
    """Seeds all sampling."""
    gap: float | None = Field(default=None, strict=True, ge=0, le=1)
    """Stop once cost and bound are this close, as a fraction of the cost."""
    time_limit_seconds: Positive | None = None
    """Return the best audited plan found by then."""
    threads: int | None = Field(default=None, strict=True, ge=1, le=1024)
    """By default all cores. The numbers in a result do not depend on it."""


class ExtensiveOptions(Options):
    solver: Literal["auto", "highs", "piqp", "ortools"] = "auto"
    """`auto` takes HiGHS for integers and for a small or shallow program, and PIQP for a long one."""


class WaitAndSeeOptions(ExtensiveOptions):
    max_scenarios: int = Field(default=1000, strict=True, ge=2, le=100_000)
    """With more scenarios than this, a sample of this size is solved."""


class StartPrices(Input):
    """Per MWh, one for each step, or null where none is known. Zones and reserves may be left out."""

    zones: dict[Name, list[Number | None]] = Field(default_factory=dict)
    reserves: dict[Name, list[Number | None]] = Field(default_factory=dict)


class LagrangianOptions(Options):
    start_prices: StartPrices | None = None
    """Where the search for prices starts, such as the `dual_prices` of an earlier result."""


class SddpOptions(Options):
    max_iterations: Count | None = None
    """An iteration is one forward and one backward pass."""
    stall_iterations: Count = 200
    """Stop once this many iterations have raised the bound by less than `stall_tolerance`."""
    stall_tolerance: NonNegative | None = None
    """A fraction of the bound. By default 0.001, or 1e-9 for a case small enough for its gap to be proven."""
    simulation_paths: int = Field(default=1000, strict=True, ge=2, le=100_000)
    """How many sampled paths estimate the cost. A case with few scenarios is run on all of them."""
    cut_selection: Literal["level-1", "none"] = "level-1"
    """`level-1` uses only the cuts that are highest at some state visited."""
    solver: Literal["auto", "highs"] = "auto"
    """`auto` is the compiled simplex, with HiGHS for large stages and doubtful solves."""
