"""How often `rolling-horizon`'s limits on storage are missed under log-normal noise, on public records."""

from collections.abc import Iterator

import numpy as np

from app.model.arrays import Floats
from app.model.checks import parse_scenario_set
from app.planning.methods.rolling_horizon.errors import Error, Errors, Sum
from app.planning.methods.rolling_horizon.forecasts import Forecasts
from app.planning.methods.rolling_horizon.tails import Tail
from app.planning.uncertainty.process import Process
from benchmarks.scenarios import scenario_set, table

RISKS, RIVERS, PATHS = (0.19, 0.05, 0.01), 4, 30_000


def margins() -> None:
    rivers = [each for record in ("Brazil", "New Zealand") for each in _strays(record)]

    def missed(risk: float, side: int) -> str:
        tail = Tail(np.array(risk), is_cvar=False)
        shares = np.hstack(
            [
                (side * drawn > deviation * tail.depth(side * skew)).mean(0)
                for drawn, (deviation, skew) in rivers
            ]
        )
        return f"{shares.min():.3f} to {shares.max():.3f}"

    rows = ([risk, missed(risk, -1), missed(risk, 1)] for risk in RISKS)
    table("`risk_level` | a minimum zone is missed | a flood limit is missed", rows)


def _strays(record: str) -> Iterator[tuple[Floats, Error]]:
    """For each river, the error of its first forecast, added up: as drawn, and as reckoned."""
    document = scenario_set(record, known_steps=1)
    history = document["uncertainty"]["sources"][0]["history"]
    history["series"] = dict(list(history["series"].items())[:RIVERS])
    document["series"] = {name: values[0] for name, values in history["series"].items()}
    process = Process.of(parse_scenario_set(document))
    forecasts = Forecasts.of(process.scenario_set, process.timeline, {})
    for name, drawn in process.sample(0, PATHS).items():
        expected = forecasts.along(name, drawn[:1])
        inflow = Sum({name: np.ones(process.timeline.slots)}, is_accumulated=True)
        error = Errors(forecasts, {name: expected}).of(inflow)
        yield (
            (drawn - expected[0, 0]).cumsum(axis=1)[:, 1:],
            Error(*(np.asarray(each)[0, 0, 1:] for each in error)),
        )
