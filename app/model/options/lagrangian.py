"""The options of `lagrangian`."""

from pydantic import Field

from app.model.base import Input, Name, Number
from app.model.options import Options


class StartPrices(Input):
    """Per MWh, one for each step, or null where none is known. Zones and reserves may be left out."""

    zones: dict[Name, list[Number | None]] = Field(default_factory=dict)
    reserves: dict[Name, list[Number | None]] = Field(default_factory=dict)


class LagrangianOptions(Options):
    start_prices: StartPrices | None = None
    """Where the search for prices starts, such as the `dual_prices` of an earlier result."""
