"""The route that Prometheus reads, and the timing of this process's requests."""

import os
import socket
import time
from collections.abc import Iterable
from dataclasses import dataclass

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Histogram, Metric, generate_latest
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.inputs import Service
from app.services.metrics import installation

BUCKETS = (0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)

router = APIRouter(tags=["service"])


def request_times() -> Histogram:
    meaning = "From a request's arrival to the start of its answer, in one API process."
    labels = ("process", "route", "status")
    return Histogram("headrace_request_seconds", meaning, labels, registry=None, buckets=BUCKETS)


class Timing:
    def __init__(self, app: ASGIApp, times: Histogram) -> None:
        self._app = app
        self._times = times
        # Behind a load balancer, scrapes reach different processes, whose counts must not pass for one.
        self._process = f"{socket.gethostname()}:{os.getpid()}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, is_answered = time.perf_counter(), False

        def note(status: int) -> None:
            route = getattr(scope.get("route"), "name", "none")  # never the path, which the caller chooses
            self._times.labels(self._process, route, status).observe(time.perf_counter() - started)

        async def timed(message: Message) -> None:
            nonlocal is_answered
            if message["type"] == "http.response.start":
                is_answered = True
                note(message["status"])
            await send(message)

        try:
            await self._app(scope, receive, timed)
        except Exception:
            if not is_answered:
                note(500)
            raise


@dataclass(frozen=True)
class _Collected:
    metrics: list[Metric]

    def collect(self) -> Iterable[Metric]:
        return self.metrics


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(request: Request, service: Service) -> Response:
    """In the text format of Prometheus."""
    metrics = [*installation(service), *request.app.state.request_times.collect()]
    return Response(generate_latest(_Collected(metrics)), media_type=CONTENT_TYPE_PLAIN_0_0_4)
