"""Future costs with as many cuts as a long policy leaves."""

import numpy as np


def with_many_cuts(document, count, seed=0):
    """Its storage units lose their targets, and are valued by tangents to a synthetic convex cost."""
    rng, stores = np.random.default_rng(seed), document["system"]["storage_units"]
    room = np.array([store["max_mwh"] for store in stores.values()], dtype=float)
    for store in stores.values():
        store.pop("final_target", None)
    cuts = []
    for level in rng.uniform(0, 1, (count, 1)) ** rng.uniform(0.3, 3, (count, len(room))) * room:
        empty, all_empty = 1 - level / room, 1 - level.sum() / room.sum()
        cost = 1e9 + 10 * (room - level).sum() + 10 * room @ empty**2 + 15 * room.sum() * all_empty**2
        value = 10 + 20 * empty + 30 * all_empty
        cuts.append(
            {
                "constant": cost + value @ level,
                "storage_units": dict(zip(stores, value.tolist(), strict=True)),
            }
        )
    document["scenario_set"]["future_costs"] = [{"cuts": cuts}]
    return document
