import pytest

from app.services.attempts import Attempts
from app.services.errors import ConflictError, NotFoundError
from app.services.jobs import cancel
from app.services.results import read_result, read_table
from app.services.views import JobError
from app.store import results
from tests.support.jobs import queue_job, solved
from tests.support.servers import settings_with


def finished_job(database, rows):
    attempts = Attempts(database, settings_with())
    job_id = queue_job(database)
    attempts.end(attempts.claim(job_id), solved(rows))
    return job_id


@pytest.mark.parametrize("rows", [0, 20, 25])
def test_any_page_equals_the_same_slice_of_a_list(database, rows):
    job_id = finished_job(database, rows)
    table = [{"step": step} for step in range(rows)]
    for offset in (0, 9, 10, 19, 20, 24, 25, 2**53):
        for limit in (1, 10, 11, 100):
            page = read_table(database, job_id, "steps", offset, limit)
            assert (page.columns, page.items, page.total) == (["step"], table[offset : offset + limit], rows)
            assert page.next == (offset + limit if table[offset + limit :] else None)


def test_a_page_loads_only_its_own_chunks(database):
    job_id = finished_job(database, 100)
    with database.read() as session:
        assert [chunk.first_row for chunk in results.chunks(session, job_id, "steps", 35, 15)] == [30, 40]


def test_an_unknown_table_is_answered_with_the_known_ones(database):
    with pytest.raises(NotFoundError, match="it has steps"):
        read_table(database, finished_job(database, 1), "'; --\x00", 0, 1)


def test_a_cancel_before_the_first_plan_is_said_once(database):
    attempts = Attempts(database, settings_with())
    claim = attempts.claim(queue_job(database))
    cancel(database, claim.job_id)
    error = JobError(kind="no_plan", message="The run was cancelled before it had a plan.")
    attempts.end(claim, error)
    with pytest.raises(ConflictError) as conflict:
        read_result(database, claim.job_id)
    assert (str(conflict.value), conflict.value.failure) == (
        "the job was cancelled before it had a plan",
        error,
    )
