"""The list of cases, and the ways to start one that need no file."""

import json
from typing import NamedTuple
from uuid import UUID

from fastapi import Request, Response

from app.api.inputs import DEFAULT_LIMIT, Cursor, Service
from app.examples import EXAMPLES, example_document
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError
from app.services import cases
from app.services.jobs import read_case
from app.web.forms import Form, Posted
from app.web.rendering import redirect, render
from app.web.routing import page_router

router = page_router("/cases")
MOST_STORED = 500


class Tile(NamedTuple):
    example: str
    title: str
    line: str


_TITLES = {
    "first-plan": "A first plan",
    "quebec-4": "Québec, one cascade",
    "quebec-21": "Québec, the whole system",
    "quebec-8": "Québec, two years",
    "france-year": "France, a year",
    "east-germany": "East Germany, a week",
    "france-day": "France, the next two days",
}
TILES = [Tile(name, _TITLES.get(name, name), line) for name, line in EXAMPLES.items()]


@router.get("")
def list_cases(request: Request, service: Service, cursor: Cursor = None, search: str = "") -> Response:
    page = cases.list_cases(service.database, cursor, DEFAULT_LIMIT, search.strip())
    runs = {each.id: cases.list_case_jobs(service.database, each, None, 1).items for each in page.items}
    return render(request, "cases/list.html", page=page, runs=runs, search=search, examples=TILES)


@router.get("/new")
def new_case(request: Request, service: Service) -> Response:
    return _new(request, service, {}, [])


@router.post("/examples")
def from_example(form: Posted) -> Response:
    example = form.text("example")
    case = parse_case(example_document(example))
    made = form.once(
        lambda: cases.check_new_case(_TITLES.get(example, example), case, "Made from an example")
    )
    return redirect(f"/cases/{made['id']}")


@router.post("/from-job")
def from_job(form: Posted, service: Service) -> Response:
    case = parse_case(json.loads(read_case(service.database, _id(form, "job_id"))))
    made = form.once(lambda: cases.check_new_case(case.system.name or "From a job", case, "Made from a job"))
    return redirect(f"/cases/{made['id']}", "This is the case that the job ran.")


@router.post("/from-stored")
def from_stored(request: Request, form: Posted, service: Service) -> Response:
    try:
        case = cases.join_documents(service.database, _id(form, "system_id"), _id(form, "scenario_set_id"))
    except InvalidInputError as error:
        return _new(request, service, form.values, error.faults)
    name = ", ".join(filter(None, (case.system.name, case.scenario_set.name)))[:200] or "Unnamed"
    made = form.once(lambda: cases.check_new_case(name, case, "Made from a stored system and scenario set"))
    return redirect(f"/cases/{made['id']}")


def _new(request: Request, service: Service, chosen: dict[str, str], faults: list[Fault]) -> Response:
    stored = {each.kind: each.page(service.database, None, MOST_STORED).items for each in cases.LIBRARIES}
    owners = cases.list_cases(service.database, None, MOST_STORED).items
    names = {
        id: f"Of the case {each.name}" for each in owners for id in (each.system_id, each.scenario_set_id)
    }
    values = {"examples": TILES, "names": names, "stored": stored, "chosen": chosen, "faults": faults}
    return render(request, "cases/new.html", 422 if faults else 200, **values)


def _id(form: Form, field: str) -> UUID:
    try:
        return UUID(form.text(field))
    except ValueError:
        raise InvalidInputError([Fault(path=field, message="must be an id")]) from None
