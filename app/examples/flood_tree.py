"""A tree of very different years, cut from a record's seasons as in section 4.4.4 of Carpentier's thesis.

In each of two years it branches on when the flood starts, on its size, and on the rain of summer and autumn.
"""

from typing import Any

import numpy as np

from app.examples.spring_flood import WEEKS_A_YEAR, inflow_history
from app.model.arrays import Floats

WEEKS = 92
BRANCHINGS = (12, 15, 26, 64, 67, 78)
_YEARS = 42
_FIRST_WEEK = 4  # the horizon starts in February
_EXTREME = 0.05  # the driest and wettest branches are the years of this rank from either end


def flood_tree(mean_m3s: dict[str, float], scenarios: int, random: np.random.Generator) -> dict[str, Any]:
    """The first winter is the record's mean. Scenarios are equally likely."""
    record = np.array(list(inflow_history(mean_m3s, random, _YEARS)["series"].values())).T
    starts = np.rint(WEEKS_A_YEAR * np.arange(_YEARS - 1)).astype(int) + _FIRST_WEEK
    years = record[starts[:, np.newaxis] + np.arange(WEEKS)]
    nodes: list[dict[str, Any]] = []

    def add(parent: str | None, name: str, first: int, flows: Floats, odds: float) -> str | None:
        for week, row in enumerate(flows.round(1).tolist(), start=first):
            series = dict(zip(mean_m3s, row, strict=True))
            nodes.append(
                {"name": f"week {week}{name}", "series": series} | ({"parent": parent} if parent else {})
            )
            nodes[-1] |= {"probability": odds} if week == first and odds < 1 else {}
            parent = nodes[-1]["name"]
        return parent

    def grow(parent: str | None, name: str, leaves: int, seasons: tuple[int, ...]) -> None:
        if len(seasons) == 1:
            return
        season = years[:, seasons[0] : seasons[1]]
        ranked = season[np.argsort(season.sum(axis=(1, 2)))]
        count = int(np.ceil(leaves ** (1 / (len(seasons) - 1)) - 1e-9))
        ranks = np.linspace(_EXTREME, 1 - _EXTREME, count) if count > 1 else [0.5]
        for branch, (rank, share) in enumerate(zip(ranks, np.array_split(range(leaves), count), strict=True)):
            flows, turn = ranked[round(rank * (len(ranked) - 1))], f"{name or ' '}{'abcd'[branch]}"
            grow(add(parent, turn, seasons[0], flows, len(share) / leaves), turn, len(share), seasons[1:])

    winter = add(None, "", 0, years[:, : BRANCHINGS[0]].mean(axis=0), 1.0)
    grow(winter, "", scenarios, (*BRANCHINGS, WEEKS))
    return {"kind": "tree", "nodes": nodes}
