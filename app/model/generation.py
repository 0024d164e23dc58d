"""How the scenarios of a recipe came out."""

from app.model.output import Output


class Generation(Output):
    scenarios: int
    nodes: int
    notes: list[str]
