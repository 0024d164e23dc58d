"""The rule of `rolling-horizon`."""

from typing import Literal

from app.model.base import Input


class RollingRule(Input):
    kind: Literal["rolling"]
