"""How large a case may be. A few lines can describe more than any machine could lay out."""

from app.model.checks.report import Spot

MOST_STEPS = 200_000
MOST_SLOTS = 1_000_000
MOST_UNCERTAIN_STAGES = 20_000
MOST_FAN_NODES = 1_000_000
MOST_LINKS = 5_000_000
MOST_VALUES = 50_000_000
MOST_RECORD_VALUES = 2_000_000
MOST_SERIES_OF_A_SOURCE = 500
MOST_CHECKS = 200_000
MOST_AGES = 1_000
MOST_LAGS = 200
MOST_GRAPH_STATES = 20_000_000
MOST_REDUCED_PATHS = 10_000


def fits(at: Spot, count: int, limit: int, what: str) -> bool:
    if count > limit:
        at.fault(f"is too large: it has {count:,} {what}, and the limit is {limit:,}")
    return count <= limit
