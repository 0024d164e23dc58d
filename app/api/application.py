"""The ASGI application."""

import threading
from importlib.metadata import version

from anyio import CapacityLimiter
from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from app.api import (
    about,
    batches,
    comparisons,
    documents,
    exports,
    imports,
    jobs,
    keys,
    metrics,
    policies,
    replans,
    webhooks,
)
from app.api.access import authorize
from app.api.gate import Gate
from app.api.identity import Keyring
from app.api.openapi import add_schemas, problems
from app.api.problems import handle_errors
from app.api.statuses import Statuses
from app.services.backend import Backend
from app.services.limits import RateLimit

VALIDATION_THREADS = 4
READINESS_THREADS = 2
ROUTERS = (
    jobs.router,
    exports.router,
    imports.router,
    documents.systems,
    documents.scenario_sets,
    policies.router,
    comparisons.router,
    batches.router,
    replans.router,
    webhooks.router,
    keys.router,
    about.router,
    metrics.router,
)


def create_app(backend: Backend, *, on_loopback: bool = False) -> FastAPI:
    """Only on loopback is it open until the first key is made."""
    app = FastAPIOffline(
        title="Headrace",
        summary="Plans hydro-thermal electricity generation under uncertainty.",
        version=version("headrace"),
        redoc_url=None,
        dependencies=[Depends(authorize)],
        responses=problems("default"),
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},  # or the page would call on swagger.io
    )
    app.state.backend = backend
    app.state.stopping = threading.Event()
    app.state.validation_threads = CapacityLimiter(VALIDATION_THREADS)
    app.state.readiness_threads = CapacityLimiter(READINESS_THREADS)
    app.state.keyring = Keyring(backend.database, on_loopback=on_loopback)
    app.state.statuses = Statuses(backend.database)
    app.state.request_times = metrics.request_times()
    app.state.rate_limit = RateLimit(backend.settings)
    app.add_middleware(Gate, backend, app.state.keyring, app.state.rate_limit)
    app.add_middleware(metrics.Timing, app.state.request_times)
    for router in ROUTERS:
        app.include_router(router)
    handle_errors(app)
    add_schemas(app)
    return app
