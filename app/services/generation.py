"""Jobs that only follow a recipe, so that its scenarios can be looked at before they are planned on."""

import json
from uuid import UUID

from app.model.faults import Fault, InvalidInputError
from app.model.generation import NO_RECIPE
from app.services.documents import SCENARIO_SETS
from app.services.submission import SHORT_VARIABLES, CheckedJob
from app.services.views import GENERATION
from app.store.database import Database


def check_generation(database: Database, scenario_set_id: UUID, version: int | None) -> CheckedJob:
    revision, body = SCENARIO_SETS.read(database, scenario_set_id, version)
    if (json.loads(body).get("uncertainty") or {}).get("kind") != "recipe":
        raise InvalidInputError([Fault(path="uncertainty", message=NO_RECIPE)])
    pins = {"scenario_set_id": revision.id, "scenario_set_version": revision.version}
    return CheckedJob(
        body,
        {
            "method": GENERATION,
            "options": {},
            "subject": revision.name,
            "short_size": SHORT_VARIABLES,
            **pins,
        },
        labels={},
    )
