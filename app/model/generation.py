"""How the scenarios of a recipe came out."""

from pydantic import Field

from app.model.output import Output

NO_RECIPE = "is no recipe, so there is nothing to make"


class Match(Output):
    """A statistic of the record, beside the same statistic of synthetic records as long and with its gaps."""

    record: float
    sampled: float
    """The mean over the synthetic records."""
    low: float
    """Nine in ten of them lie between `low` and `high`."""
    high: float


class SeriesFit(Output):
    """Correlations are between departures from the season's mean, in the season's standard deviations."""

    orders: list[int]
    """By season."""
    gaps: int
    mean: Match
    standard_deviation: Match
    seasonal_mean_error: float
    """The root mean square, over the seasons, of the samples' error in the mean, as a share of the record's
    standard deviation within seasons."""
    seasonal_deviation_error: float
    """The same for the error in the standard deviation."""
    yearly_deviation: Match | None
    """The standard deviation of the mean of a year. Null with fewer than five whole years."""
    correlation_in_time: Match
    """With the period before."""
    correlation_in_space: Match | None
    """The mean over the source's other series that vary. Null if there are none."""
    longest_drought: Match
    """The most periods in a row below their season's mean."""
    deepest_drought: Match
    """The largest sum of what such a run lacked, in the series' unit times periods."""


class Kept(Output):
    """A series in the scenarios kept, beside the paths drawn. All are means over the horizon's hours."""

    drawn_mean: float
    mean: float
    drawn_deviation: float
    """The standard deviation between paths, as a root mean square."""
    deviation: float


class Part(Output):
    """The fan or tree, or one subtree between memory losses."""

    stages: int
    scenarios: int
    nodes: int
    distance: float
    """How far the paths drawn moved to become its scenarios (root mean square), as a share of how far they
    lie from their mean. It bounds the transport distance of order 2, and equals it for a reduced fan
    that has no log-normal series."""


class Generation(Output):
    paths: int
    """Drawn."""
    scenarios: int
    nodes: int
    """As stored: with memory loss, each subtree counts once."""
    parts: list[Part] = Field(default_factory=list)
    """Empty where the paths drawn are the scenarios."""
    kept: dict[str, Kept] = Field(default_factory=dict)
    fits: dict[str, SeriesFit] = Field(default_factory=dict)
    """For each series whose model was fitted to a record."""
    notes: list[str]
