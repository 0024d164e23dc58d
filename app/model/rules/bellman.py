"""The Bellman values of `stabilized-dual`."""

from typing import Literal

from app.model.base import Input


class BellmanValues(Input):
    kind: Literal["bellman_values"]
