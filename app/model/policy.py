"""A policy: what a method learned, with the case it learned it on, so that it can decide in any state."""

from typing import Annotated, Any, Literal

from pydantic import Field

from app.model.base import Input, Name
from app.model.case import Case
from app.model.rules.bellman import BellmanValues
from app.model.rules.cuts import Cuts
from app.model.rules.rolling import RollingRule

Rule = Annotated[Cuts | BellmanValues | RollingRule, Field(discriminator="kind")]


class Policy(Input):
    format_version: Literal[1]
    method: Name
    options: dict[str, Any]
    case: Case
    rule: Rule
