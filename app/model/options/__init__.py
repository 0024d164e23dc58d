"""The options that every method takes. Each method's own are in a file beside this."""

from pydantic import Field, StrictBool

from app.model.base import Input, Positive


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


class TreeOptions(Options):
    """What the methods that decompose a scenario tree take."""

    value_of_information: StrictBool = False
    """Also find what perfect information and the stochastic solution are worth, and set the first step's
    releases beside their spread with foresight. Every scenario is then solved again."""
