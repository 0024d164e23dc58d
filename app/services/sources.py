"""Where a job's case comes from: the request itself, or stored documents."""

import json
from dataclasses import dataclass, field

from app.formats.pglib import is_pglib
from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError, collected
from app.services.bodies import fields_of
from app.services.documents import SCENARIO_SETS, SYSTEMS, NoSuchVersionError
from app.services.errors import NotFoundError
from app.services.job_request import CaseRequest, Request, read_envelope
from app.store.database import Database


@dataclass(frozen=True)
class Source:
    case: Case
    pins: dict[str, object] = field(default_factory=dict)
    """The ids and versions of the documents, as columns of a job."""


def read_request(
    database: Database, schema: type[Request], document: object
) -> tuple[Request, Source | None, list[Fault]]:
    """What is sound of a request, its case if that is, and the faults of both."""
    fields, source = fields_of(document), None
    request, faults = read_envelope(schema, fields)
    with collected(faults):
        if fields.get("case") is not None:
            source = Source(inline_case(fields["case"]))
        elif request.system_id and request.scenario_set_id:
            source = _stored_case(database, request)
    return request, source, faults


def inline_case(document: object) -> Case:
    if is_pglib(document):
        message = (
            "is a pglib-uc file; make a case of it with `headrace import pglib`, or use `headrace submit`"
        )
        raise InvalidInputError([Fault(path="case", message=message)])
    try:
        return parse_case(document)
    except InvalidInputError as error:
        raise error.under("case") from None


def _stored_case(database: Database, request: CaseRequest) -> Source:
    document: dict[str, object] = {"format_version": 1}
    pins: dict[str, object] = {}
    faults = []
    for library in (SYSTEMS, SCENARIO_SETS):
        id_field, version_field = f"{library.kind}_id", f"{library.kind}_version"
        try:
            revision, body = library.read(
                database, getattr(request, id_field), getattr(request, version_field)
            )
        except NotFoundError as error:
            path = version_field if isinstance(error, NoSuchVersionError) else id_field
            faults.append(Fault(path=path, message=str(error)))
        else:
            document[library.kind] = json.loads(body)
            pins |= {id_field: revision.id, version_field: revision.version}
    if faults:
        raise InvalidInputError(faults)
    return Source(parse_case(document), pins)
