from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from uuid import uuid4

from app.services.attempts import Attempts
from app.services.crews import Helping, Leading, Parcel
from app.services.endings import HandedBack
from tests.support.jobs import queue_job
from tests.support.servers import settings_with

SETTINGS = settings_with(max_helpers=2)


def asking(database, job_id):
    claim = Attempts(database, SETTINGS).claim(job_id)
    leading = Leading(database, claim)
    leading.ask_for_help(uuid4())
    return claim, leading


def test_of_many_who_offer_at_once_no_more_help_than_may(database):
    _, leading = asking(database, queue_job(database))
    together = Barrier(8)

    def offer(_):
        together.wait()
        return Helping(database, SETTINGS, uuid4()).join()

    with ThreadPoolExecutor(8) as pool:
        joined = {helper.id for helper in pool.map(offer, range(8)) if helper}
    assert (len(joined), set(leading.roster())) == (2, joined)


def test_an_attempt_that_has_ended_hands_out_no_task(database):
    claim, stale = asking(database, queue_job(database))
    Attempts(database, SETTINGS).end(claim, HandedBack())
    _, fresh = asking(database, claim.job_id)
    helping = Helping(database, SETTINGS, uuid4())
    helper = helping.join()
    stale.post([Parcel(helper.id, 1, b"stale")], [])
    fresh.post([Parcel(helper.id, 1, b"fresh")], [])
    assert [task.arrays for task in helping.tasks(helper, 0)] == [b"fresh"]
