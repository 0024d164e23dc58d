"""Delivery contracts, whose cost need not be convex."""

from itertools import pairwise

import numpy as np

from app.model.arrays import Floats
from app.model.power import DeliveryContract
from app.planning.formulation.builder import Builder, Kink
from app.planning.formulation.curves import outputs_between
from app.planning.formulation.linear import Linear, total


def add_delivery_contracts(model: Builder, convex: bool) -> None:
    """With `convex`, each costs the convex hull of its curve, which needs no binaries and no rows."""
    for name, contract in model.system.delivery_contracts.items():
        lower, upper = np.broadcast_arrays(model.values(contract.min_mw), model.values(contract.max_mw))
        if convex or model.is_muted or not len(concave_kinks(contract)):
            power = _along_hull(model, contract, lower, upper)
        else:
            power = _along_curve(model, name, contract, lower, upper)
        model.supply[contract.zone].append(power)
        model.record("delivery_contracts", name, power_mw=power)


def concave_kinks(contract: DeliveryContract) -> list[int]:
    """The points of the curve at which the price falls."""
    outputs, costs = _points(contract)
    slopes = np.diff(costs) / np.diff(outputs)
    return (np.flatnonzero(np.diff(slopes) < -1e-12 * np.abs(slopes[1:])) + 1).tolist()


def _points(contract: DeliveryContract) -> tuple[Floats, Floats]:
    table = np.array([(point.output_mw, point.cost_per_hour) for point in contract.cost_curve], dtype=float)
    return table[:, 0], table[:, 1]


def _along_curve(
    model: Builder, name: str, contract: DeliveryContract, lower: Floats, upper: Floats
) -> Linear:
    """A binary at each concave kink opens the convex run of pieces after it, once the run before is full."""
    outputs, costs = _points(contract)
    least = lower.min(axis=0)
    widths = np.diff(np.clip(outputs[:, np.newaxis], least, upper.max(axis=0)), axis=0)
    parts = [model.variable(0, width) for width in widths]
    for part, slope in zip(parts, np.diff(costs) / np.diff(outputs), strict=True):
        model.pay_hourly(part, slope)
    model.pay_hourly(Linear.of_values(np.interp(least, outputs, costs)), 1.0)
    runs = [range(*ends) for ends in pairwise([0, *concave_kinks(contract), len(parts)])]
    for before, after in pairwise(runs):
        passed = model.binary(np.ones(len(least), dtype=bool))
        model.kinks.append(Kink(name, float(outputs[after.start]), passed.column))
        for piece in before:
            model.require_where(widths[piece] > 0, widths[piece] * passed - parts[piece])
        for piece in after:
            model.require_where(widths[piece] > 0, parts[piece] - widths[piece] * passed)
    power: Linear = total(parts) + least
    if len(lower) > 1:
        model.require(power, lower, upper, None)
    return power


def _along_hull(model: Builder, contract: DeliveryContract, lower: Floats, upper: Floats) -> Linear:
    outputs, costs = _points(contract)
    spans, span = np.unique(np.stack([lower.ravel(), upper.ravel()], axis=1), axis=0, return_inverse=True)
    widths, slopes = np.zeros((2, len(outputs) - 1, len(spans)))
    for number, (low, high) in enumerate(spans):
        corners = outputs_between(low, outputs[1:-1], high)
        corners, values = _lower_hull(corners, np.interp(corners, outputs, costs))
        widths[: len(corners) - 1, number] = np.diff(corners)
        slopes[: len(corners) - 1, number] = np.diff(values) / np.diff(corners)
    span, parts = span.reshape(lower.shape), [Linear.of_values(lower)]
    for width, slope in zip(widths, slopes, strict=True):
        if width.any():
            parts.append(model.variable(0, width[span]))
            model.pay_hourly(parts[-1], slope[span])
    model.pay_hourly(Linear.of_values(np.interp(lower, outputs, costs)), 1.0)
    return total(parts)


def _lower_hull(outputs: Floats, costs: Floats) -> tuple[Floats, Floats]:
    while (peaks := np.flatnonzero(np.diff(np.diff(costs) / np.diff(outputs)) < 0) + 1).size:
        outputs, costs = np.delete(outputs, peaks), np.delete(costs, peaks)
    return outputs, costs
