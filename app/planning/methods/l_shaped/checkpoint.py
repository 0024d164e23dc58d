"""All that a search has learned, as plain arrays."""

from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from app.planning.context import Arrays
from app.planning.methods.l_shaped.recourse import Cut, Origin, Point, Recourse, Share


def pack(recourses: list[Recourse]) -> Arrays:
    arrays: Arrays = {}
    for subtree, recourse in enumerate(recourses):
        for number, cut in enumerate(recourse.cuts):
            fields = {"group": cut.group, "constant": cut.constant, "slope": cut.slope, "state": cut.state}
            arrays |= _packed(f"cut_{subtree}_{number}", fields, cut.shares)
        for number, point in enumerate(recourse.points):
            fields = {"costs": [point.cost, point.above_tangents], **point.origin._asdict()}
            arrays |= _packed(f"point_{subtree}_{number}", fields, point.shares)
    return arrays


def unpack(arrays: Arrays, recourses: list[Recourse]) -> None:
    for subtree, recourse in enumerate(recourses):
        for name in _names(arrays, f"cut_{subtree}"):
            group, constant, slope, state = (arrays[f"{name}_{field}"] for field in Cut._fields[:-1])
            recourse.cuts.append(Cut(int(group), float(constant), slope, state, _shares(arrays, name)))
        for name in _names(arrays, f"point_{subtree}"):
            origin = Origin(*(arrays[f"{name}_{field}"] for field in Origin._fields))
            cost, above_tangents = arrays[f"{name}_costs"].tolist()
            recourse.points.append(Point(origin, cost, above_tangents, _shares(arrays, name)))


def _packed(name: str, fields: dict[str, object], shares: dict[int, Share]) -> Arrays:
    fields = fields | {"parts": list(shares)}
    for part, share in shares.items():
        fields |= {f"values_{part}": share.values, f"onward_{part}": share.onward}
    return {f"{name}_{field}": np.asarray(value) for field, value in fields.items()}


def _names(arrays: Arrays, prefix: str) -> Iterator[str]:
    return takewhile(lambda name: f"{name}_parts" in arrays, (f"{prefix}_{number}" for number in count()))


def _shares(arrays: Arrays, name: str) -> dict[int, Share]:
    parts = arrays[f"{name}_parts"].tolist()
    return {part: Share(arrays[f"{name}_values_{part}"], arrays[f"{name}_onward_{part}"]) for part in parts}
