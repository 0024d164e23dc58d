import base64
import hmac
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import select
from standardwebhooks import Webhook

from app.services.attempts import Attempts
from app.services.jobs import cancel
from app.services.views import JobError
from app.services.webhooks import announce, chore, posting, receivers, sender
from app.services.webhooks.hosts import refusal
from app.store.models.integration import DeliveryRow, WebhookRow
from tests.support.jobs import eventually, queue_job, solved, stored_rows
from tests.support.scripted import HANG_UP, scripted_server
from tests.support.servers import settings_with

SETTINGS = settings_with(webhook_hosts="127.0.0.1", webhook_retry_seconds=100)


@pytest.fixture
def receiver():
    with scripted_server(otherwise=(204, "")) as server:
        yield server


def register(database, receiver, *events):
    request = {"url": f"{receiver.url}/hook", "events": list(events or ["job.failed"])}
    with database.write() as session:
        return receivers.check_webhook(SETTINGS, request)(session)


def happen(database, times=1):
    with database.write() as session:
        for number in range(times):
            announce(session, "job.failed", {"number": number})


def send(database, settings=SETTINGS):
    for thread in chore.start_senders(database, settings):
        thread.join()


def log_of(database, webhook):
    return receivers.list_deliveries(database, webhook.id, None, None, 50).items


def shift(database, column, **back):
    with database.write() as session:
        for row in session.scalars(select(column.class_).where(column.is_not(None))):
            setattr(row, column.key, getattr(row, column.key) - timedelta(**back))


def test_each_ending_is_sent_signed_to_those_who_want_it(database, receiver):
    webhook = register(database, receiver, "job.succeeded", "job.failed")
    attempts, ids = Attempts(database, SETTINGS), [queue_job(database) for _ in range(3)]
    attempts.end(attempts.claim(ids[0]), solved())
    attempts.end(attempts.claim(ids[1]), JobError(kind="infeasible", message="Río seco"))
    cancel(database, ids[2])
    send(database)
    events = [Webhook(webhook.secret).verify(each.body, dict(each.headers)) for each in receiver.requests]
    assert [(event["type"], event["data"]["id"]) for event in events] == [
        ("job.succeeded", str(ids[0])),
        ("job.failed", str(ids[1])),
    ]
    assert events[1]["data"]["error"]["message"] == "Río seco"
    headers, body = receiver.requests[1].headers, receiver.requests[1].body
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    digest = hmac.digest(base64.b64decode(webhook.secret.removeprefix("whsec_")), signed, "sha256")
    assert headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"
    assert [(each.event, each.status) for each in log_of(database, webhook)] == [
        (event, "delivered") for event in reversed(events)
    ]


def test_an_event_is_lost_with_its_transaction(database, receiver):
    def fail():
        with database.write() as session:
            announce(session, "job.failed", {})
            session.flush()
            raise ZeroDivisionError

    register(database, receiver)
    with pytest.raises(ZeroDivisionError):
        fail()
    assert stored_rows(database) == {"webhooks": 1}


def test_attempts_back_off_follow_no_redirect_and_end(database, receiver, monkeypatch):
    monkeypatch.setattr(sender, "MOST_ATTEMPTS", 4)
    webhook = register(database, receiver)
    receiver.answers += [(500, ""), (307, "", f"Location: {receiver.url}/moved"), HANG_UP, (410, "")]
    happen(database)
    for pause in (100, 200, 400):
        send(database)
        send(database)  # too early
        [delivery] = log_of(database, webhook)
        assert pause <= (delivery.next_attempt_at - delivery.attempts[-1].at).total_seconds() < 2 * pause
        shift(database, DeliveryRow.next_attempt_at, seconds=pause)
    send(database)
    [delivery] = log_of(database, webhook)
    assert (delivery.status, delivery.next_attempt_at) == ("abandoned", None)
    assert [attempt.status_code for attempt in delivery.attempts] == [500, 307, None, 410]
    sent = [(each.path, each.headers["webhook-id"]) for each in receiver.requests]
    assert sent == [("/hook", str(delivery.id))] * 4
    happen(database)
    shift(database, DeliveryRow.created_at, days=31)
    chore.forget_old_deliveries(database, SETTINGS)
    assert [each.status for each in log_of(database, webhook)] == ["pending"]


def test_by_default_it_tries_for_nearly_three_days():
    pauses = [sender.pause_after(n, settings_with()) for n in range(1, sender.MOST_ATTEMPTS)]
    assert (max(pauses), sum(pauses, timedelta()) // timedelta(hours=1)) == (timedelta(hours=1), 70)


def test_several_senders_send_each_event_once(database, receiver):
    register(database, receiver)
    happen(database, 8)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: send(database), range(4)))
    assert sorted(json.loads(each.body)["data"]["number"] for each in receiver.requests) == list(range(8))


def test_a_sender_that_died_is_replaced_and_changes_nothing_if_it_wakes(database, receiver):
    webhook = register(database, receiver)
    happen(database)
    frozen = sender.Sender(database, SETTINGS, webhook.id)
    message = frozen.take()
    send(database)
    assert receiver.requests == []
    shift(database, WebhookRow.lease_ends_at, minutes=1)
    send(database)
    frozen.record(message, posting.post(message, settings_with()))
    assert [(each.status, len(each.attempts)) for each in log_of(database, webhook)] == [("delivered", 1)]


def test_a_slow_receiver_holds_up_no_other_nor_its_own_deletion(database, receiver):
    release = threading.Event()
    with scripted_server(otherwise=lambda _: release.wait(60)) as slow:
        stuck, _ = register(database, slow), register(database, receiver)
        happen(database, 3)
        threads = chore.start_senders(database, SETTINGS)
        eventually(lambda: len(receiver.requests) == 3 and slow.requests)
        receivers.delete_webhook(database, stuck.id)
        release.set()
        for thread in threads:
            thread.join()
    assert (len(slow.requests), stored_rows(database)["webhook_deliveries"]) == (1, 3)


def message_to(url):
    return posting.Message("1", url, "{}", "whsec_c2VjcmV0")


def test_a_receiver_that_trickles_is_cut_off(receiver, monkeypatch):
    def trickle(out):
        out.write(b"HTTP/1.1 200 OK\r\nX: ")
        while out.write(b"x"):
            time.sleep(0.02)

    monkeypatch.setattr(posting, "TIMEOUT_SECONDS", 0.3)
    receiver.answers.append(trickle)
    assert posting.post(message_to(receiver.url), SETTINGS).error == "no answer within 0.3 s"


def test_proxies_are_ignored_and_the_host_is_checked_again_when_sending(receiver, monkeypatch):
    with scripted_server() as proxy:
        for name in ("http_proxy", "all_proxy"):
            monkeypatch.setenv(name, proxy.url)
        monkeypatch.setenv("no_proxy", "")
        assert posting.post(message_to(receiver.url), SETTINGS).status_code == 204
    assert "has not allowed" in posting.post(message_to(receiver.url), settings_with()).error
    assert (len(receiver.requests), proxy.requests) == (1, [])


def test_only_the_hosts_named_are_allowed():
    settings = settings_with(webhook_hosts="Desk.invalid, one.invalid:443,,[::1]:9000")
    for url in ("http://DESK.invalid:81/a?b", "https://one.invalid/", "http://[::1]:9000"):
        assert refusal(url, settings) is None
    for url in (
        *("http://one.invalid", "http://a.desk.invalid", "http://desk.invalid.other.invalid", "http://[::1]"),
        *(
            "http://desk.invalid@other.invalid",
            "http://me:pw@desk.invalid",
            "http://other.invalid#desk.invalid",
        ),
        *("ftp://desk.invalid", "desk.invalid", "http://", "http://[", "http://desk.invalid:70000"),
    ):
        assert refusal(url, settings), url
