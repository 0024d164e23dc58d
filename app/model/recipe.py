"""A recipe: models of the uncertain series, with a size and a seed, in place of the scenarios themselves."""

import math
from typing import Annotated, Literal

from pydantic import AwareDatetime, BeforeValidator, Field, StrictBool

from app.model.base import Count, Fraction, Input, Name, Number, Positive, Probability, written_out
from app.model.outcome import Outcome

Period = Literal["hour", "day", "week", "month"]
Matrix = list[list[Number]]

PERIODS_A_YEAR = {"hour": 8760, "day": 365, "week": 52, "month": 12}


class History(Input):
    """A record with one value a period for each series. Null is a gap."""

    start: Annotated[AwareDatetime, BeforeValidator(written_out)]
    period: Period
    series: dict[Name, list[Number | None]] = Field(min_length=1)
    weeks_per_year: Literal[52] | None = None
    """For a record that numbers its weeks 1 to 52 in every year. Otherwise a week is seven days."""

    @property
    def length(self) -> int:
        return max(map(len, self.series.values()))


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
    """One for all times, or the 12 months (for months and days), the 52 weeks or the 24 hours of the day."""


class _Limited(Input):
    floor: Number | None = None
    """A value drawn below this is raised to it."""
    ceiling: Number | None = None
    """A value drawn above this is lowered to it."""

    @property
    def limits(self) -> tuple[float, float]:
        return (
            -math.inf if self.floor is None else self.floor,
            math.inf if self.ceiling is None else self.ceiling,
        )


class Autoregressive(_Limited):
    """A periodic autoregressive model, PAR(p). Exactly one of `history` and `parameters` gives it."""

    kind: Literal["autoregressive"]
    history: History | None = None
    parameters: Parameters | None = None
    max_order: int = Field(default=6, strict=True, ge=0, le=24)
    """When fitting, each season and series takes the best order up to this."""
    yearly_memory: StrictBool = False
    """When fitting weeks or months, the mean of the past year counts too, so that droughts last longer."""
    noise: Literal["normal", "log_normal"] = "normal"
    """Normal noise is added to what the past predicts, and log-normal noise multiplies it."""

    @property
    def names(self) -> list[str]:
        return list(
            self.parameters.series if self.parameters else self.history.series if self.history else []
        )

    @property
    def most_lags(self) -> int:
        """How many periods back it may look."""
        if self.parameters:
            return max(len(season.lags) for season in self.parameters.seasons)
        year = PERIODS_A_YEAR[self.history.period] if self.history and self.yearly_memory else 0
        return max(self.max_order, year)


class Resampled(Input):
    """Whole years of the record. A step takes the mean of the periods that it spans."""

    kind: Literal["resampled"]
    history: History
    order: Literal["random", "historical"] = "random"
    """In historical order, each path starts a year later than the one before and follows the record."""

    @property
    def names(self) -> list[str]:
        return list(self.history.series)


class GivenPaths(Input):
    """The paths of a fan, to reduce, to build a tree from, or to join with other sources."""

    kind: Literal["paths"]
    paths: list[Outcome] = Field(min_length=1)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for path in self.paths for name in path.series))


class Gaussian(_Limited):
    """One series, normal over the whole horizon. Exactly one of `covariance` and `scenarios` gives it."""

    kind: Literal["gaussian"]
    series: Name
    covariance: Matrix | None = None
    """A row and a column for each step. The mean is the scenario set's own series of that name."""
    scenarios: Matrix | None = Field(default=None, min_length=2)
    """Equally likely rows with a value for each step, from which mean and covariance are estimated."""

    @property
    def names(self) -> list[str]:
        return [self.series]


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

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0, 1.0

    @property
    def names(self) -> list[str]:
        return [self.series]


Source = Annotated[Autoregressive | Resampled | GivenPaths | Gaussian | Outages, Field(discriminator="kind")]


class Reduction(Input):
    scenarios: Count
    """How many are kept; with memory loss, in each subtree."""
    method: Literal["backward", "forward"] = "backward"


class TreeShape(Reduction):
    density: Probability = 0.61
    """Roughly the tree's nodes as a share of those of a fan with as many scenarios. Less branches later."""
    branch_at_stages: list[Annotated[int, Field(strict=True, ge=0)]] | None = Field(
        default=None, min_length=1
    )
    """The stages, numbered from 0, in which a node may have siblings. By default, all that are not known."""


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
    reduction: Reduction | None = None
    """Keeps only some paths of the fan."""
    memory_loss_after_steps: list[Count] = Field(default_factory=list)
    """So many steps from the start, the series forget their past and a new subtree starts."""

    @property
    def scenarios(self) -> int:
        """With memory loss, those of each subtree."""
        kept = self.tree or self.reduction
        return kept.scenarios if kept else self.paths

    @property
    def is_reshaped(self) -> bool:
        """Whether its scenarios are other than the paths as they are drawn."""
        return bool(self.tree or self.reduction or self.memory_loss_after_steps)

    @property
    def generated_kind(self) -> str:
        return "memory_loss" if self.memory_loss_after_steps else "tree" if self.tree else "fan"
