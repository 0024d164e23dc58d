"""A recipe: models of the uncertain series, with a size and a seed, in place of the scenarios themselves."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, Field

from app.model.base import Count, Fraction, Input, Name, Number, Positive

Period = Literal["hour", "day", "week", "month"]
Matrix = list[list[Number]]


class History(Input):
    """A record with one value a period for each series. Null is a gap."""

    start: AwareDatetime
    period: Period
    series: dict[Name, list[Number | None]] = Field(min_length=1)


class Season(Input):
    """One season of an autoregressive model. Lists follow the order of the model's `series`."""

    intercept: list[Number]
    lags: Matrix = Field(default_factory=list)
    """A row for each lag, the latest first, with each series' weight on its own past."""
    covariance: Matrix
    """Of the noise, or of its logarithm."""
    log_mean: list[Number] | None = None
    """The mean of the logarithm of log-normal noise; by default that which gives the noise a mean of one."""


class Parameters(Input):
    series: list[Name] = Field(min_length=1)
    period: Period
    seasons: list[Season] = Field(min_length=1)
    """From January, for months and weeks."""


class Autoregressive(Input):
    """A periodic autoregressive model, PAR(p). Exactly one of `history` and `parameters` gives it."""

    kind: Literal["autoregressive"]
    history: History | None = None
    parameters: Parameters | None = None
    max_order: int = Field(default=6, strict=True, ge=0, le=24)
    """When fitting, each season and series takes the best order up to this."""
    noise: Literal["normal", "log_normal"] = "normal"
    """Normal noise is added to what the past predicts, and log-normal noise multiplies it."""


class Resampled(Input):
    """Whole years of the record, drawn at random."""

    kind: Literal["resampled"]
    history: History


class Gaussian(Input):
    """One series, normal over the whole horizon, about the scenario set's own values of it."""

    kind: Literal["gaussian"]
    series: Name
    covariance: Matrix
    """A row and a column for each step."""


class Outages(Input):
    """The share of a plant's like groups that work, as a series for its `availability`."""

    kind: Literal["outages"]
    series: Name
    groups: Count
    check_every_hours: Positive
    """Groups fail and return only at checks."""
    failure_probability: Fraction | list[Fraction]
    """At a check. A list gives it after 1, 2, ... periods in service, and its last entry holds from then."""
    repair_probability: Fraction


Source = Annotated[Autoregressive | Resampled | Gaussian | Outages, Field(discriminator="kind")]


class TreeShape(Input):
    scenarios: Count
    """How many leaves the tree, or each subtree, has."""
    method: Literal["backward", "forward"] = "backward"


class Recipe(Input):
    """Paths drawn from independent sources, and perhaps merged into a tree."""

    kind: Literal["recipe"]
    sources: list[Source] = Field(min_length=1)
    paths: Count = 1000
    seed: int = Field(default=0, strict=True, ge=0, lt=2**63)
    known_steps: int = Field(default=0, strict=True, ge=0)
    """The first steps take the scenario set's own values, and later ones are drawn given them."""
    tree: TreeShape | None = None
    """With none, the paths are a fan."""
    memory_loss_after_steps: list[Count] = Field(default_factory=list)
    """After so many steps the series forget their past, and a new subtree starts."""

    @property
    def generated_kind(self) -> str:
        return "memory_loss" if self.memory_loss_after_steps else "tree" if self.tree else "fan"
