"""The routes of systems and of scenario sets, which are alike."""

from functools import partial
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Query, Request, Response

from app.api.conditions import STALE, IfMatch
from app.api.creation import Creating
from app.api.inputs import DEFAULT_LIMIT, Cursor, Limit, Service, with_document
from app.api.openapi import (
    EXAMPLE,
    StoredScenarioSet,
    StoredSystem,
    example_case,
    located,
    problems,
    returns,
    takes,
)
from app.model.base import Input
from app.model.scenario_set import ScenarioSet
from app.model.system import System
from app.services.conditions import etag
from app.services.documents import SCENARIO_SETS, SYSTEMS, Library
from app.services.generation import check_generation
from app.services.job_request import LARGEST_VERSION
from app.services.views import Job, Page, Revision

Version = Annotated[int | None, Query(ge=1, le=LARGEST_VERSION, description="By default the latest.")]


def _routes(prefix: str, library: Library, model: type[Input], stored: type[Revision]) -> APIRouter:
    router = APIRouter(prefix=prefix, tags=[f"{library.noun}s"])
    kind = library.kind
    body = takes(model, {EXAMPLE: example_case()[kind]})

    @router.post(
        "",
        name=f"create_{kind}",
        status_code=201,
        response_model=Revision,
        responses=located(201) | problems(415, 422),
        openapi_extra=body,
    )
    async def create(creation: Creating) -> Response:
        """Stores version 1. How a system and a scenario set fit together is checked when a job joins them."""
        response = await creation.from_body(library.check_new, f"read_{kind}")
        response.headers["ETag"] = etag(1)
        return response

    @router.get("", name=f"list_{kind}s", responses=problems(422))
    def page(service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT) -> Page[Revision]:
        """The latest version of each, newest first."""
        return library.page(service.database, cursor, limit)

    @router.get("/{id}", name=f"read_{kind}", responses=returns(stored) | problems(404, 422))
    def read(id: UUID, service: Service, version: Version = None) -> Response:
        revision, document = library.read(service.database, id, version)
        fields = revision.model_dump_json().removesuffix("}")  # spares parsing a large document again
        headers = {"ETag": etag(revision.version)}
        return Response(f'{fields},"document":{document}}}', headers=headers, media_type="application/json")

    @router.put("/{id}", name=f"revise_{kind}", responses=problems(404, 415, 422) | STALE, openapi_extra=body)
    async def revise(
        id: UUID, request: Request, response: Response, service: Service, if_match: IfMatch
    ) -> Revision:
        """Stores a whole new version. The earlier ones stay readable."""
        revision = await with_document(
            request, partial(library.revise, service.database, id, if_match=if_match)
        )
        response.headers["ETag"] = etag(revision.version)
        return revision

    @router.delete("/{id}", name=f"delete_{kind}", status_code=204, responses=problems(404, 409) | STALE)
    def delete(id: UUID, service: Service, if_match: IfMatch) -> None:
        """Deletes every version. Jobs keep their own copy. That of a planner's case is refused."""
        library.delete(service.database, id, if_match)

    return router


async def generate_scenarios(
    id: UUID, creation: Creating, service: Service, version: Version = None
) -> Response:
    """Queues a job that follows the set's recipe. `/v1/jobs/{id}/scenarios` then gives what it yields."""
    return await creation.without_body(
        lambda: check_generation(service.database, id, version).if_there_is_room(service.settings), "read_job"
    )


systems = _routes("/v1/systems", SYSTEMS, System, StoredSystem)
scenario_sets = _routes("/v1/scenario-sets", SCENARIO_SETS, ScenarioSet, StoredScenarioSet)
scenario_sets.post(
    "/{id}/generate", status_code=202, response_model=Job, responses=located(202) | problems(404, 422)
)(generate_scenarios)
