"""Policies on their way into the service, and out of it for a job."""

import json
from uuid import UUID, uuid4

from app.model.policy import Policy
from app.planning.policies.documents import parse_policy
from app.services.documents import to_json
from app.services.errors import NotFoundError
from app.services.idempotency import Write
from app.services.records import POLICIES
from app.services.views import FINAL_STATUSES, PolicyInfo, PolicySummary
from app.store import jobs
from app.store.database import Database


def check_import(document: object) -> Write[PolicyInfo]:
    policy = parse_policy(document)
    summary, body = PolicySummary.of(policy).model_dump(mode="json"), to_json(policy)
    return lambda session: POLICIES.add(session, uuid4(), summary, body)


def export_policy(database: Database, policy_id: UUID) -> str:
    """Given the id of a job that has no policy, the error says why."""
    try:
        return POLICIES.read(database, policy_id)[1]
    except NotFoundError as error:
        with database.read() as session:
            job = jobs.find(session, policy_id)
        if job is None:
            raise
        if job.has_policy:
            why = "that job's was deleted"
        elif job.status in FINAL_STATUSES:
            why = f"that job ({job.method}, {job.status}) left none"
        else:
            why = f"that job is still {job.status}"
        raise NotFoundError(f"{error}: {why}") from None


def load_policy(database: Database, policy_id: UUID) -> Policy:
    return parse_policy(json.loads(export_policy(database, policy_id)))
