import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import select

from app.model.faults import InvalidInputError
from app.services.idempotency import Key, create_once, forget_old_keys
from app.services.submission import check_job
from app.store.models.integration import AnswerRow
from tests.support.jobs import small_case, stored_rows
from tests.support.servers import settings_with

REQUEST = {"case": small_case()}
KEY = Key.of("", "night 1", "/v1/jobs", REQUEST)


def ask(database, key=KEY):
    return create_once(database, key, lambda: check_job(database, REQUEST).queue)


def test_of_requests_that_arrive_at_once_one_creates_and_all_get_its_answer(database):
    checked, together = check_job(database, REQUEST), threading.Barrier(4)

    def check():
        together.wait(30)  # none has found the key
        return checked.queue

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: create_once(database, KEY, check), range(4)))
    assert len({answer.body for answer in answers}) == stored_rows(database)["jobs"] == 1
    assert sorted(answer.is_replay for answer in answers) == [False, True, True, True]


def test_the_key_and_what_it_creates_fail_together(database):
    checked = check_job(database, REQUEST)

    def write(session):
        checked.queue(session)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        create_once(database, KEY, lambda: write)
    assert stored_rows(database) == {}
    assert not ask(database).is_replay


def test_a_key_is_its_owner_s_and_lasts_a_day(database):
    def age(hours):
        with database.write() as session:
            session.scalars(select(AnswerRow).filter_by(owner="")).one().created_at -= timedelta(hours=hours)

    changed = Key.of("", KEY.text, "/v1/jobs", REQUEST | {"priority": 1})
    ask(database)
    assert not ask(database, Key("another", KEY.text, KEY.fingerprint)).is_replay
    age(23)
    with pytest.raises(InvalidInputError, match="Idempotency-Key: was used"):
        ask(database, changed)
    age(2)
    assert [ask(database, changed).is_replay for _ in range(2)] == [False, True]
    age(25)
    forget_old_keys(database, settings_with())
    assert (stored_rows(database)["idempotency_keys"], stored_rows(database)["jobs"]) == (1, 3)
