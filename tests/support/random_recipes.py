"""Recipes for the series of a `mixed_case`, whose steps are days. Each draw stays in its series' range."""

import numpy as np

from tests.support.documents import is_money
from tests.support.recipes import fitted, given, history, outages

RECIPES = ("autoregressive recipe", "normal recipe", "any recipe", "reshaped recipe")


def random_recipe(draw, kind, series):
    """`series` are the scenario set's own values, which are made to fit the sources."""
    uses = draw.uses()
    inflows = [name for name in draw.ranges if uses[name].startswith("inflow")][:2]
    others = [name for name in draw.rng.permutation(list(draw.ranges)).tolist() if name not in inflows]
    powers = [name for name in others if uses[name].endswith("_mw") and draw.ranges[name][0] >= 0][:2]
    noise = "log_normal" if kind != "normal recipe" and draw.chance(0.4) else "normal"
    sources = [
        draw.pick([_given, _given, _fitted])(draw, name, name in inflows or draw.chance(0.15), noise)
        for name in inflows + powers
    ]
    rest = [name for name in others if name not in powers]
    if kind == "normal recipe":
        sources += [_gaussian(draw, name, uses[name]) for name in rest[:3]]
    elif kind != "autoregressive recipe":
        shares = [name for name in rest if uses[name] == "availability"][:1]
        sources += [outages(series=name, check_every_hours=24) for name in shares]
        series |= {name: [1.0] * len(draw.blocks) for name in shares}
        free = [name for name in rest if name not in shares]
        sources += [_paths(draw, name) for name in free[:1] if draw.chance()]
        sources += [_gaussian(draw, name, uses[name]) for name in free[1:2] if draw.chance()]
        sources += [_resampled(draw, name) for name in free[2:3] if draw.chance()]
    for name in (*inflows, *others):
        series[name] = [float(np.mean(step)) for step in series[name]]
    sources = sources or [_gaussian(draw, name, uses[name]) for name in rest[:1]]
    recipe = {"kind": "recipe", "sources": sources, "paths": 4, "seed": draw.seed}
    recipe["known_steps"] = draw.pick([0, draw.spans[0][1]])
    return recipe | (_shape(draw) if kind == "reshaped recipe" else {})


def _shape(draw):
    kept = {"scenarios": 3, "method": draw.pick(["backward", "forward"])}
    forgets = {"tree": kept, "memory_loss_after_steps": [draw.spans[-1][0]], "known_steps": 0}
    return {"paths": 12} | draw.pick([{"reduction": kept}, {"tree": kept}, forgets])


def _limits(draw, name):
    low, high, _ = draw.ranges[name]
    return {"floor": low, "ceiling": high}


def _given(draw, name, has_lags, noise):
    low, high, _ = draw.ranges[name]
    lags = [[0.5], [0.1]][: draw.pick([1, 2])] if has_lags else []
    variance = ((high - low) / 5) ** 2 if noise == "normal" else 0.05
    season = {"intercept": [(low + high) / (4 if lags else 2)], "lags": lags, "covariance": [[variance]]}
    draw.recent[name] = [draw.number(low, high) for _ in range(2)]
    return given(season, series=[name], period="day", noise=noise, **_limits(draw, name))


def _values(draw, name, *shape):
    return draw.rng.uniform(*draw.ranges[name][:2], shape).round(2)


def _record(draw, name, first_day, days):
    return history("day", f"{first_day}T00:00:00Z", **{name: _values(draw, name, days)})


def _fitted(draw, name, has_lags, noise):
    return fitted(
        _record(draw, name, "2029-11-20", 42), max_order=int(has_lags), noise=noise, **_limits(draw, name)
    )


def _resampled(draw, name):
    order = draw.pick(["random", "historical"])
    return {"kind": "resampled", "history": _record(draw, name, "2028-01-01", 400), "order": order}


def _gaussian(draw, name, field):
    """A price is given by scenarios, since in a small currency its variance would be too large a number."""
    (low, high, _), lead = draw.ranges[name], np.arange(len(draw.blocks))
    spread = {"covariance": (((high - low) / 4) ** 2 * 0.6 ** abs(lead - lead[:, np.newaxis])).tolist()}
    if is_money(field):
        spread = {"scenarios": _values(draw, name, 8, len(lead)).tolist()}
    return {"kind": "gaussian", "series": name} | spread | _limits(draw, name)


def _paths(draw, name):
    return {
        "kind": "paths",
        "paths": [{"series": draw.values([name], 0, len(draw.blocks))} for _ in range(2)],
    }
