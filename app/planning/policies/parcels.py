"""A batch's plans as plain arrays, the one form in which work may leave the process."""

from collections.abc import Sequence

import numpy as np

from app.model.arrays import Floats
from app.planning.context import Arrays
from app.planning.controller import TalliedPlan
from app.planning.plan import Key, Plan

_JOINT = "\x1f"  # which no name may hold


def packed(plans: Sequence[Plan]) -> Arrays:
    parcels = [_arrays(plan) for plan in plans]
    if len(parcels) < 2:
        return parcels[0] if parcels else {}
    return {name: np.concatenate([parcel[name] for parcel in parcels]) for name in parcels[0]}


def unpacked(arrays: Arrays) -> TalliedPlan:
    keyed: dict[str, dict[Key, Floats]] = {"decisions": {}, "prices": {}}
    tallies = {}
    for name, values in arrays.items():
        part, *rest = name.split(_JOINT)
        if part in keyed:
            keyed[part][Key(*rest)] = values
        elif rest:
            tallies[rest[0]] = values
    paths, weights, cost = arrays["paths"], arrays["weights"], arrays["cost"]
    return TalliedPlan(paths, weights, cost, keyed["decisions"], keyed["prices"], tallies=tallies)


def _arrays(plan: Plan) -> Arrays:
    tallies = plan.tallies if isinstance(plan, TalliedPlan) else {}
    return (
        {"paths": plan.paths, "weights": plan.weights, "cost": plan.cost}
        | {_JOINT.join(["decisions", *key]): values for key, values in plan.decisions.items()}
        | {_JOINT.join(["prices", *key]): values for key, values in plan.prices.items()}
        | {_JOINT.join(["tallies", name]): values for name, values in tallies.items()}
    )
