"""Piecewise-linear functions, as tiers that fill in order."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.model.arrays import Floats
from app.planning.evaluation.audit.replay import Values


def fill(total: Values, widths: Sequence[Values]) -> Iterator[Values]:
    """Each tier's part. The first has no bottom and the last no top, so the parts add up to the total."""
    for width in widths[:-1]:
        part = np.minimum(total, width)
        yield part
        total = total - part
    if widths:
        yield total


def padded(lists: Sequence[Sequence[tuple[float, ...]]]) -> Floats:
    """Each unit's entries, the last repeated to a common length: by field, entry, unit, path and slot."""
    longest = max(map(len, lists))
    table = np.array(
        [[*entries, *[entries[-1]] * (longest - len(entries))] for entries in lists], dtype=float
    )
    return table.T[..., np.newaxis, np.newaxis]


def widths_up_to(ends: Sequence[float | None]) -> list[float]:
    """The widths of tranches that begin at zero and end at these points."""
    inner = [end for end in ends[:-1] if end is not None]
    return [*np.diff([0.0, *inner]).tolist(), np.inf] if ends else []
