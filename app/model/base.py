"""The value types that every input is made of."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, StringConstraints, WithJsonSchema

LARGEST_NUMBER = 1e15
HM3_PER_M3S_HOUR = 0.0036


class Input(BaseModel):
    """Unknown fields are errors, and nothing changes once it has been checked."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, serialize_by_alias=True, use_attribute_docstrings=True
    )


Name = Annotated[
    str, StringConstraints(strict=True, min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]+$")
]
Text = Annotated[str, StringConstraints(strict=True, max_length=10_000, pattern=r"^[^\x00]*$")]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST_NUMBER)]
Fraction = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Probability = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]
Tally = Annotated[int, Field(strict=True, ge=0, le=1_000_000)]


def written_out(time: object) -> object:
    """Or a number would be taken for seconds since 1970."""
    if not isinstance(time, datetime) and not (isinstance(time, str) and ":" in time):
        raise ValueError("must be a time with its offset, such as 2030-01-01T00:00:00Z")
    return time


def _number(value: object, where: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{where}must be a number")
    if not abs(value) <= LARGEST_NUMBER:  # written so that NaN fails too
        raise ValueError(f"{where}must be finite and at most {LARGEST_NUMBER:g} in size")
    return float(value)


@dataclass(frozen=True)
class Varies:
    """Marks a field that takes a number or the name of a series, with the values either may hold."""

    low: float = -LARGEST_NUMBER
    high: float = LARGEST_NUMBER
    by_block: bool = True
    switch: bool = False
    """Whether the values are only 0 and 1, which may be written as false and true."""

    @property
    def requirement(self) -> str:
        if self.switch:
            return "must be true or false, which a series writes as 1 or 0"
        if self.high < LARGEST_NUMBER:
            return f"must be between {self.low:g} and {self.high:g}"
        return f"must be at least {self.low:g}"

    def validate(self, value: object) -> float | str:
        if isinstance(value, str) and value:
            return value
        if self.switch:
            if not isinstance(value, int | float) or value not in (0, 1):
                raise ValueError("must be true, false or the name of a series")
            return bool(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError("must be a number or the name of a series")
        if not self.low <= _number(value) <= self.high:
            raise ValueError(self.requirement)
        return float(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return PlainValidator(self.validate).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        number = {"type": "number", "minimum": self.low, "maximum": self.high}
        certain = [{"type": "boolean"}, {"enum": [0, 1]}] if self.switch else [number]
        return {"anyOf": [*certain, {"type": "string", "minLength": 1, "title": "Series name"}]}


Quantity = Annotated[float | str, Varies()]
Amount = Annotated[float | str, Varies(low=0)]
Share = Annotated[float | str, Varies(low=0, high=1)]
Switch = Annotated[bool | float | str, Varies(low=0, high=1, by_block=False, switch=True)]
# Storage is tracked by step, so what applies to it cannot differ between the blocks of a step.
StepQuantity = Annotated[float | str, Varies(by_block=False)]
StepAmount = Annotated[float | str, Varies(low=0, by_block=False)]


def _series_values(values: object) -> float | list[float | list[float]]:
    if not isinstance(values, list):
        return _number(values)
    return [
        [_number(value, f"entry [{step}][{block}] ") for block, value in enumerate(entry)]
        if isinstance(entry, list)
        else _number(entry, f"entry [{step}] ")
        for step, entry in enumerate(values)
    ]


_NUMBER = {"type": "number"}
_ENTRY = {"anyOf": [_NUMBER, {"type": "array", "items": _NUMBER}]}

# One number for all the steps covered, or an entry per step: a number, or a list with one per block.
SeriesValues = Annotated[
    float | list[float | list[float]],
    PlainValidator(_series_values),
    WithJsonSchema({"anyOf": [_NUMBER, {"type": "array", "items": _ENTRY}]}),
]
