"""Scenario sets with a recipe, and synthetic records for them."""

import numpy as np

from app.model.checks import parse_scenario_set
from app.planning.uncertainty.process import Process


def recipe_set(*sources, steps=12, step=None, start="2030-01-01T00:00:00Z", own=None, recent=None, **recipe):
    horizon = {"start": start, "steps": [{"count": steps, **(step or {"calendar": "month"})}]}
    return {
        "horizon": horizon | recipe.pop("horizon", {}),
        "series": own or {},
        "initial_state": {"recent_values": recent or {}},
        "uncertainty": {"kind": "recipe", "sources": list(sources), **recipe},
    }


def process_of(*sources, **arguments):
    return Process.of(parse_scenario_set(recipe_set(*sources, **arguments)))


def history(period="month", start="1900-01-01T00:00:00Z", **series):
    columns = {
        name: [None if np.isnan(value) else float(value) for value in values]
        for name, values in series.items()
    }
    return {"start": start, "period": period, "series": columns}


def fitted(record, **fields):
    return {"kind": "autoregressive", "history": record, **fields}


def given(*seasons, series=("a",), period="month", **fields):
    parameters = {"series": list(series), "period": period, "seasons": list(seasons)}
    return {"kind": "autoregressive", "parameters": parameters, **fields}


def outages(**fields):
    chain = {"groups": 3, "check_every_hours": 730, "failure_probability": 0.2, "repair_probability": 0.6}
    return {"kind": "outages", "series": "share", **chain, **fields}


def paths(rows, chances=None, name="x"):
    listed = [{"series": {name: list(map(float, row))}} for row in rows]
    if chances is not None:
        listed = [path | {"probability": float(p)} for path, p in zip(listed, chances, strict=True)]
    return {"kind": "paths", "paths": listed}


def river(length, seed=0, persistence=0.7):
    """Positive, with a yearly cycle of twelve periods."""
    spell = np.random.default_rng(seed).standard_normal(length)
    for now in range(1, length):
        spell[now] += persistence * spell[now - 1]
    return (100 + 60 * np.sin(np.arange(length) * np.pi / 6)) * np.exp(0.2 * spell)
