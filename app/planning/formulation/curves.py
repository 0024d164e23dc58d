"""What a thermal unit costs to run and to start, in the forms that methods work with."""

import math

import numpy as np

from app.model.arrays import Floats
from app.model.commitment import Commitment
from app.model.power import Quadratic, ThermalUnit

DEFAULT_GAP = 1e-4
"""For a program with integers or quadratic costs."""
HOURS_TOLERANCE = 1e-9
FINEST_ACCURACY = 1e-7  # takes up to 1,600 tangents


def accuracy_for(gap: float | None) -> float:
    """How closely tangents must follow quadratic costs to leave most of a gap to the method."""
    return max(FINEST_ACCURACY, (DEFAULT_GAP if gap is None else gap) / 4)


DEFAULT_ACCURACY = accuracy_for(None)


def search_gap(gap: float | None, has_tangents: bool) -> float:
    """The part of a gap that a search over integers may use."""
    return (DEFAULT_GAP if gap is None else gap) * (0.5 if has_tangents else 1.0)


def convex_curve(unit: ThermalUnit, low: float, high: float, accuracy: float) -> tuple[Floats, Floats]:
    """Rising outputs from `low` to `high` (one, unless `low < high`), and the cost of an hour at each.

    That is the `cost_curve`; or tangents that lie under the quadratics by at most `accuracy` times their
    cost at full output; or zeros.
    """
    high = max(low, high)
    if unit.quadratic_costs:
        kinks, slopes, intercepts = _upper_envelope(*_tangents(unit.quadratic_costs, low, high, accuracy))
        outputs = outputs_between(low, kinks, high)
        line = np.searchsorted(kinks, outputs)
        return outputs, intercepts[line] + slopes[line] * outputs
    outputs = outputs_between(low, np.array([point.output_mw for point in unit.cost_curve or ()]), high)
    return outputs, curve_costs(unit, outputs)


def curve_costs(unit: ThermalUnit, outputs: Floats) -> Floats:
    """The true cost of an hour on the unit's curve or quadratics."""
    if unit.quadratic_costs:
        return _highest(unit.quadratic_costs, outputs)
    if not unit.cost_curve:
        return np.zeros(outputs.shape)
    points = unit.cost_curve
    costs: Floats = np.interp(outputs, [p.output_mw for p in points], [p.cost_per_hour for p in points])
    return costs


def start_costs(commitment: Commitment, hours_off: Floats) -> Floats:
    """The whole cost of a start after each time off."""
    costs = commitment.start_cost + category_costs(commitment, hours_off)
    if cooling := commitment.cooling:
        costs -= cooling.cold_cost * np.expm1(-hours_off / cooling.time_constant_hours)
    return costs


def category_costs(commitment: Commitment, hours_off: Floats) -> Floats:
    categories = commitment.start_categories
    if not categories:
        return np.zeros(hours_off.shape)
    later = [category.hours_off - HOURS_TOLERANCE for category in categories[1:]]
    costs = np.array([category.cost for category in categories], dtype=float)
    return costs[np.searchsorted(later, hours_off, side="right")]


def outputs_between(low: float, kinks: Floats, high: float) -> Floats:
    """The two ends and the kinks between them, without pieces so short that their slope is rounding."""
    if high <= low:
        return np.array([low], dtype=float)
    dust = 1e-9 * np.abs(kinks)
    apart = np.diff(kinks, prepend=-np.inf) > dust
    return np.concatenate([[low], kinks[apart & (kinks > low + dust) & (kinks < high - dust)], [high]])


def _highest(quadratics: list[Quadratic], outputs: Floats) -> Floats:
    each = [q.cost_per_hour + (q.cost_per_mwh + q.cost_per_mw2h * outputs) * outputs for q in quadratics]
    costs: Floats = np.max(each, axis=0)
    return costs


def _tangents(quadratics: list[Quadratic], low: float, high: float, accuracy: float) -> tuple[Floats, Floats]:
    """Slopes and intercepts. Tangents to c x p x p that are d apart miss it by at most c x d x d / 4."""
    error = accuracy * abs(float(_highest(quadratics, np.array([high]))[0]))
    slopes, intercepts = [], []
    for quadratic in quadratics:
        bend = quadratic.cost_per_mw2h * (high - low) ** 2
        # The floor matters only where the terms of the cost cancel at full output.
        allowed = max(error, min(accuracy, FINEST_ACCURACY) * bend)
        pieces = math.ceil(math.sqrt(bend / (4 * allowed))) if bend > 0 else 0
        touches = np.linspace(low, high, pieces + 1)
        slopes.append(quadratic.cost_per_mwh + 2 * quadratic.cost_per_mw2h * touches)
        intercepts.append(quadratic.cost_per_hour - quadratic.cost_per_mw2h * touches**2)
    return np.concatenate(slopes), np.concatenate(intercepts)


def _upper_envelope(slopes: Floats, intercepts: Floats) -> tuple[Floats, Floats, Floats]:
    """The lines that are highest somewhere, in order, after the outputs at which each meets the next."""
    kept: list[tuple[float, float, float]] = []
    for slope, intercept in sorted(zip(slopes.tolist(), intercepts.tolist(), strict=True)):
        while kept:
            since, last_slope, last_intercept = kept[-1]
            if slope > last_slope and (meets := (last_intercept - intercept) / (slope - last_slope)) > since:
                break
            kept.pop()
        kept.append((meets if kept else -math.inf, slope, intercept))
    table = np.array(kept)
    return table[1:, 0], table[:, 1], table[:, 2]
