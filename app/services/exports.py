"""What a job leaves, as files: its tables, or the extensive form of a case."""

import json
from collections.abc import Iterator
from uuid import UUID

from app.formats.exports import TableFormat, table_bytes, workbook_bytes
from app.model.faults import Fault, InvalidInputError
from app.planning.registry import check_mps
from app.services.documents import to_json
from app.services.errors import ConflictError, NotFoundError
from app.services.job_request import CaseRequest
from app.services.jobs import existing_job
from app.services.results import read_result, read_tables
from app.services.sources import read_request
from app.services.submission import CheckedJob, short_size
from app.services.views import MPS
from app.store import parquet, results
from app.store.database import Database

# Excel is written cell by cell, in the process that answers requests.
MOST_CELLS = 5_000_000


def table_file(database: Database, job_id: UUID, name: str, format: TableFormat) -> bytes:
    if format == "xlsx":
        return workbook_file(database, job_id, [name])
    return table_bytes(read_tables(database, job_id, [name])[name], format)


def workbook_file(database: Database, job_id: UUID, names: list[str] | None = None) -> bytes:
    """Of the tables named, or else of all."""
    result = json.loads(read_result(database, job_id))
    wanted = {name: table for name, table in result["tables"].items() if names is None or name in names}
    if (cells := sum(table["rows"] * len(table["columns"]) for table in wanted.values())) > MOST_CELLS:
        message = (
            f"the workbook would have {cells:,} cells, and the limit is {MOST_CELLS:,}; "
            "fetch the tables one by one, the largest as csv or parquet"
        )
        raise InvalidInputError([Fault(path="", message=message)])
    return workbook_bytes(read_tables(database, job_id, names or list(wanted)), result["time_zone"])


def check_export(database: Database, document: object) -> CheckedJob:
    """Building the program takes a solver's libraries and memory, so it is a job."""
    _, source, faults = read_request(database, CaseRequest, document)
    if faults or source is None:
        raise InvalidInputError(faults)
    try:
        size = check_mps(source.case)
    except InvalidInputError as error:
        raise error.under("case") from None
    columns = {
        "method": MPS,
        "options": {},
        "subject": source.case.system.name,
        "short_size": short_size(size),
        **source.pins,
    }
    return CheckedJob(to_json(source.case), columns, labels={})


def read_mps(database: Database, job_id: UUID) -> Iterator[str]:
    """Refuses at once, and unpacks the text only as it is asked for."""
    with database.read() as session:
        job = existing_job(session, job_id)
        if job.method != MPS:
            raise NotFoundError(f"the job {job_id} writes no MPS file; POST /v1/mps queues one that does")
        if job.status != "succeeded":
            raise ConflictError(f"there is no file, as the job's status is {job.status}", job.status)
        chunks = results.chunks(session, job_id, MPS, 0, results.table_sizes(session, job_id)[MPS])
    return (parquet.read_table([chunk])["text"][0].as_py() for chunk in chunks)
