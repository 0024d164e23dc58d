"""The smallest case worth solving, kept as the YAML that a user would write."""

from importlib.resources import files
from typing import Any

import yaml

from app.model.faults import Fault, InvalidInputError


def text() -> str:
    return files("app.examples").joinpath("first-plan.yaml").read_text(encoding="utf-8")


def document(scenarios: int | None, seed: int | None) -> dict[str, Any]:
    given = [name for name, value in (("scenarios", scenarios), ("seed", seed)) if value is not None]
    if given:
        raise InvalidInputError(Fault(path=name, message="first-plan samples nothing") for name in given)
    case: dict[str, Any] = yaml.safe_load(text())
    return case
