"""The cuts that `sddp` learned."""

from typing import Literal

from app.model.base import Input


class Cuts(Input):
    kind: Literal["cuts"]
