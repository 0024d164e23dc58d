"""Checks the future costs against the system."""

from app.model.checks.report import Spot
from app.model.checks.rules import refers
from app.model.checks.state import NOUNS
from app.model.checks.unreadable import named, numbered
from app.model.future import FutureCost
from app.model.system import STORE_KINDS, System


def check_future_costs(at: Spot, future_costs: list[FutureCost], system: System) -> None:
    """An unknown store is reported once, however many cuts name it."""
    for number, future in numbered(future_costs):
        seen: set[tuple[str, str]] = set()
        for place, cut in numbered(future.cuts):
            for kind in STORE_KINDS:
                for name, _ in named(getattr(cut, kind)):
                    if (kind, name) not in seen:
                        seen.add((kind, name))
                        spot = at / number / "cuts" / place / kind / name
                        refers(spot, NOUNS[kind], name, getattr(system, kind))
