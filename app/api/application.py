"""The ASGI application."""

import threading
from importlib.metadata import version

from anyio import CapacityLimiter
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.api import about, jobs
from app.api.documents import document_routes
from app.api.openapi import StoredScenarioSet, StoredSystem, add_schemas, problems
from app.api.problems import handle_errors
from app.model.scenario_set import ScenarioSet
from app.model.system import System
from app.services.backend import Backend
from app.services.documents import SCENARIO_SETS, SYSTEMS

VALIDATION_THREADS = 4


def create_app(backend: Backend) -> FastAPI:
    app = FastAPIOffline(
        title="Headrace",
        summary="Plans hydro-thermal electricity generation under uncertainty.",
        version=version("headrace"),
        redoc_url=None,
        responses=problems("default"),
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},  # or the page would call on swagger.io
    )
    app.state.backend = backend
    app.state.stopping = threading.Event()
    app.state.validation_threads = CapacityLimiter(VALIDATION_THREADS)
    app.include_router(jobs.router)
    app.include_router(document_routes("/v1/systems", SYSTEMS, System, StoredSystem))
    app.include_router(document_routes("/v1/scenario-sets", SCENARIO_SETS, ScenarioSet, StoredScenarioSet))
    app.include_router(about.router)
    handle_errors(app)
    add_schemas(app)
    return app
