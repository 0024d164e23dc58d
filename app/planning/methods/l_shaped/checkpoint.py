"""A checkpoint holds the states that the search chose, and a resumed run solves from them again.

The solutions themselves would fill a gigabyte on a wide tree.
"""

import numpy as np

from app.planning.context import Arrays
from app.planning.methods.l_shaped.recourse import Origin


def pack(origins: dict[int, list[Origin]]) -> Arrays:
    """`origins` are by subtree."""
    return {
        f"{field}_{subtree}": np.array([getattr(origin, field) for origin in own])
        for subtree, own in origins.items()
        for field in Origin._fields
        if own
    }


def unpack(arrays: Arrays, subtrees: int) -> dict[int, list[Origin]]:
    return {
        subtree: list(map(Origin, *(arrays.get(f"{field}_{subtree}", ()) for field in Origin._fields)))
        for subtree in range(1, subtrees)
    }
