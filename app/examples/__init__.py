"""The bundled cases. Naming them is quick: each builder is imported only when it is used."""

from importlib import import_module
from typing import Any

EXAMPLES = {
    "first-plan": "One lake, two thermal units and four uncertain weeks. Synthetic; fits on a screen.",
    "quebec-4": "Four reservoirs in cascade with head effect, over 52 weeks of synthetic inflows.",
    "east-germany": "A week's commitment of 25 units, with pumped storage and a tree of loads. Synthetic.",
}


def example_document(name: str, scenarios: int | None = None, seed: int | None = None) -> dict[str, Any]:
    """The case as JSON data. The same arguments always give the same case."""
    from app.model.faults import Fault, InvalidInputError  # not at the top: `--help` lists the examples

    if name not in EXAMPLES:
        raise InvalidInputError([Fault(path="name", message=f"'{name}' is none of {', '.join(EXAMPLES)}")])
    builder = import_module(f"{__name__}.{name.replace('-', '_')}")
    document: dict[str, Any] = builder.document(scenarios, seed)
    return document
