from concurrent.futures import ThreadPoolExecutor

import pytest

from app.model.faults import InvalidInputError
from app.services.attempts import Attempts
from app.services.batches import chore
from app.services.batches.batches import cancel_batch, read_batch
from app.services.batches.kept import jobs_in_use
from app.services.batches.patching import patched
from app.services.batches.submission import check_batch
from app.services.comparisons import read_comparison
from app.services.errors import ConflictError
from app.services.limits import LimitError
from app.services.webhooks.receivers import check_webhook
from tests.support.jobs import SMALL_COST, small_case, solved, stored_rows, work_on
from tests.support.servers import settings_with

SETTINGS = settings_with(webhook_hosts="receiver.invalid")  # nothing here sends
BASE = {"case": small_case(), "options": {"threads": 1}}
PLAIN = {"name": "plain"}
DEAR = {"name": "dear", "patch": {"system": {"thermal_units": {"gas": {"cost_per_mwh": 60}}}}}
SHORT = {"name": "no gas", "patch": {"system": {"thermal_units": {"gas": None}}}}


def submit(database, *variants, settings=SETTINGS, base=BASE):
    write = check_batch(database, settings, {"base": base, "variants": list(variants)})
    with database.write() as session:
        return write(session)


def in_use(database):
    with database.read() as session:
        return set(session.scalars(jobs_in_use()))


def test_a_batch_ends_once_in_a_comparison_that_names_the_job_that_failed(database):
    with database.write() as session:
        check_webhook(SETTINGS, {"url": "https://receiver.invalid", "events": ["batch.finished"]})(session)
    batch = submit(database, SHORT, PLAIN, DEAR)
    for job in batch.jobs:
        chore.tend(database, SETTINGS)
        assert read_batch(database, batch.id).status == "running"
        work_on(Attempts(database, SETTINGS), str(job.id))
    assert in_use(database) == {job.id for job in batch.jobs}
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: chore.tend(database, SETTINGS), range(3)))
    ended = read_batch(database, batch.id)
    assert (ended.status, [job.status for job in ended.jobs]) == ("failed", ["failed", *["succeeded"] * 2])
    assert ended.jobs[0].error.kind == "infeasible"
    assert ended.notes[0].startswith("no gas is left out, as the job failed")
    assert ended.notes[1] == "The baseline is plain, in place of no gas."
    comparison = read_comparison(database, ended.comparison_id)
    costs = {job.label: job.mean_cost for job in comparison.jobs}
    assert costs == pytest.approx({"plain": SMALL_COST, "dear": SMALL_COST + 60 * 10})
    assert comparison.notes[:2] == ended.notes
    assert (stored_rows(database)["records"], stored_rows(database)["webhook_deliveries"]) == (1, 1)
    assert in_use(database) == set()
    with pytest.raises(ConflictError):
        cancel_batch(database, batch.id)


def test_cancelling_waits_for_the_job_that_runs(database):
    batch, attempts = submit(database, PLAIN, DEAR), Attempts(database, SETTINGS)
    claim = attempts.claim(batch.jobs[0].id)
    assert [job.status for job in cancel_batch(database, batch.id).jobs] == ["running", "cancelled"]
    chore.tend(database, SETTINGS)
    assert (read_batch(database, batch.id).status, attempts.renew(claim)) == ("running", "cancel_requested")
    attempts.end(claim, solved(cancelled=True))  # a result that cannot be read must not keep it running
    chore.tend(database, SETTINGS)
    ended = cancel_batch(database, batch.id)
    assert (ended.status, ended.comparison_id) == ("cancelled", None)


def test_a_batch_is_checked_whole_and_stored_whole(database):
    with pytest.raises(InvalidInputError) as refusal:
        submit(
            database,
            PLAIN,
            PLAIN | {"options": {"gap": 2, "seed": None}},
            {"name": "typo", "patch": {"system": {"thermal_units": {"gaz": None}}}},
            {"name": "wrong", "patch": {"format_version": 7}},
            {"name": "magic", "method": "magic"},
        )
    assert [fault.path for fault in refusal.value.faults] == [
        "variants[1].options.seed",
        "variants[1].name",
        "variants[1].options.gap",
        "variants[2].patch.system.thermal_units.gaz",
        "variants[3].case.format_version",
        "variants[4].method",
    ]
    with pytest.raises(InvalidInputError) as refusal:
        submit(database, PLAIN, base={"priority": 1})
    assert [fault.path for fault in refusal.value.faults] == ["base.case", "variants"]
    with pytest.raises(LimitError):
        submit(database, PLAIN, DEAR, settings=settings_with(max_queued_jobs=1))
    assert stored_rows(database) == {}


def test_a_patch_merges_objects_replaces_all_else_and_keeps_the_order():
    target = {"z": {"b": 1, "a": [1, 2]}, "y": 1, "x": 2}
    merged = patched(target, {"w": {"k": None}, "x": {"n": 1}, "y": None, "z": {"a": [3]}})
    assert str(merged) == str({"z": {"b": 1, "a": [3]}, "x": {"n": 1}, "w": {}})
    assert target == {"z": {"b": 1, "a": [1, 2]}, "y": 1, "x": 2}
