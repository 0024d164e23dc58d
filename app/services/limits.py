"""What one request may ask of the service. Each refusal names its limit, and the setting behind it."""

import math
import time
from collections.abc import Callable, Hashable

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.model.case import Case
from app.model.faults import Fault, InvalidInputError
from app.planning.size import path_variables
from app.services.settings import Settings
from app.store.jobs import QUEUED

QUEUE_RETRY_SECONDS = 30


class LimitError(Exception):
    """Too much just now. Nothing was stored, and the same request may succeed later."""

    def __init__(self, message: str, retry_seconds: int) -> None:
        super().__init__(message)
        self.retry_seconds = retry_seconds


def check_queue(session: Session, settings: Settings, adding: int = 1) -> None:
    """It takes no lock, so on PostgreSQL requests that come at one instant may all get the last place."""
    waiting = session.execute(select(func.count()).where(QUEUED)).scalar_one()
    if waiting + adding > settings.max_queued_jobs:
        raise LimitError(
            f"the queue holds {waiting:,} and cannot take {adding:,} more: "
            f"the limit is {settings.max_queued_jobs:,} waiting jobs (HEADRACE_MAX_QUEUED_JOBS)",
            QUEUE_RETRY_SECONDS,
        )


def check_model(case: Case, settings: Settings) -> None:
    """Every method lays out at least one scenario. How many it can take is for each to say."""
    if (variables := path_variables(case)) > settings.max_model_variables:
        message = (
            f"is too large: one scenario has about {variables:,} variables, "
            f"and the limit is {settings.max_model_variables:,} (HEADRACE_MAX_MODEL_VARIABLES)"
        )
        raise InvalidInputError([Fault(path="", message=message)])


class RateLimit:
    """A token bucket for each caller, which holds a minute's requests. For use from one thread."""

    def __init__(self, settings: Settings, clock: Callable[[], float] = time.monotonic) -> None:
        self._most = settings.max_requests_per_minute
        self._clock = clock
        self._buckets: dict[Hashable, tuple[float, float]] = {}

    def count(self, caller: Hashable) -> None:
        moment, per_second = self._clock(), self._most / 60
        tokens, then = self._buckets.get(caller, (self._most, moment))
        tokens = min(self._most, tokens + (moment - then) * per_second)
        if tokens < 1:
            raise LimitError(
                f"too many requests: the limit is {self._most:,} a minute (HEADRACE_MAX_REQUESTS_PER_MINUTE)",
                math.ceil((1 - tokens) / per_second),
            )
        self._buckets[caller] = tokens - 1, moment
