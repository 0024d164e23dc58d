"""The bundled cases. Naming them is quick: each builder is imported only when it is used."""

from importlib import import_module
from typing import Any

EXAMPLES = {
    "first-plan": "One lake, two thermal units and four uncertain weeks. Synthetic; fits on a screen.",
    "quebec-4": "Four reservoirs in cascade with head effect, on a tree of 52 weeks of synthetic inflows.",
    "quebec-21": "21 reservoirs and 25 plants in 5 zones, on a tree of 92 weeks of synthetic inflows.",
    "quebec-8": "Eight reservoirs over two years of synthetic inflows, with a memory loss between them.",
    "france-year": "A year of 11 thermal plants, two reservoirs and a peak-day contract. Synthetic.",
    "east-germany": "A week's commitment of 25 units, with pumped storage and a tree of loads. Synthetic.",
    "france-day": "96 half hours of 106 thermal units and 41 valleys, against a set of demands. Synthetic.",
}


def example_document(name: str, scenarios: int | None = None, seed: int | None = None) -> dict[str, Any]:
    """The case as JSON data. The same arguments always give the same case."""
    from app.model.faults import Fault, InvalidInputError  # not at the top: `--help` lists the examples

    if name not in EXAMPLES:
        raise InvalidInputError([Fault(path="name", message=f"'{name}' is none of {', '.join(EXAMPLES)}")])
    builder = import_module(f"{__name__}.{name.replace('-', '_')}")
    document: dict[str, Any] = builder.document(scenarios, seed)
    return document


def template_document() -> dict[str, Any]:
    """What the template holds. It names its time zone, so that its times are on that clock."""
    document = example_document("first-plan")
    document["system"]["description"] = "A synthetic valley over four weeks. Replace it with your own system."
    document["scenario_set"]["horizon"]["time_zone"] = "UTC"
    return document
