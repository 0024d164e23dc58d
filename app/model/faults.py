"""What is wrong with an input, and where."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pydantic import BaseModel, ValidationError


class Fault(BaseModel, frozen=True):
    path: str
    """The field, such as `system.zones.north.shortage_tiers[0].cost_per_mwh`; empty for the whole input."""
    message: str

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class InvalidInputError(ValueError):
    """Carries every fault found, so that a user can mend them all at once."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__("\n".join(map(str, self.faults)))

    def under(self, prefix: str) -> "InvalidInputError":
        """The same faults, for an input that sat in the field `prefix` of a larger one."""
        return InvalidInputError(
            Fault(path=f"{prefix}.{fault.path}" if fault.path else prefix, message=fault.message)
            for fault in self.faults
        )

    def renamed(self, field: str, name: str) -> "InvalidInputError":
        """The same faults, for a caller who knows the field `field` by another name."""
        return InvalidInputError(
            Fault(path=re.sub(rf"^{field}\b", name, fault.path), message=fault.message)
            for fault in self.faults
        )


@contextmanager
def collected(faults: list[Fault]) -> Iterator[None]:
    """Adds the faults of a check to the list, so that other checks can go on."""
    try:
        yield
    except InvalidInputError as error:
        faults += error.faults


def field_path(*parts: str | int) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts).removeprefix(".")


def faults_of(error: ValidationError) -> list[Fault]:
    return [
        Fault(path=field_path(*detail["loc"]), message=detail["msg"].removeprefix("Value error, "))
        for detail in error.errors()
    ]
