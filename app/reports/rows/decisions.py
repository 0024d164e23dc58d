"""The decisions of the first step."""

from app.model.result import Result
from app.reports.numbers import NEGLIGIBLE

UNITS = {"mw": "MW", "mwh": "MWh", "hm3": "hm3", "m3s": "m3/s"}

Assets = dict[str, dict[str, float]]
"""By name, then quantity."""


def first_decisions(result: Result) -> dict[str, Assets]:
    """By kind of asset. Empty if even the first step depends on the outcome."""
    kinds = {
        kind: {name: {key: row[0] for key, row in rows.items() if row} for name, rows in assets.items()}
        for kind, assets in result.schedule.items()
    }
    return {kind: assets for kind, assets in kinds.items() if any(assets.values())}


def busiest(assets: Assets) -> tuple[list[str], Assets]:
    """The quantities that are not zero throughout, and the assets that have any of them, largest first."""
    assets = {name: {key: x for key, x in now.items() if key != "on"} for name, now in assets.items()}
    busy = {name: now for name, now in assets.items() if any(abs(x) >= NEGLIGIBLE for x in now.values())}
    keys = list(dict.fromkeys(key for now in busy.values() for key in now))
    keys = [key for key in keys if any(abs(now.get(key, 0)) >= NEGLIGIBLE for now in busy.values())]
    names = sorted(busy, key=lambda name: [-abs(busy[name].get(key, 0)) for key in keys])
    return keys, {name: {key: busy[name].get(key, 0) for key in keys} for name in names}


def quantity_label(quantity: str) -> str:
    return " ".join(UNITS.get(word, word) for word in quantity.split("_"))
