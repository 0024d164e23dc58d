import subprocess
import sys

import pytest

from app.client import Client, ServiceError, UnreachableError, connection
from tests.support.scripted import HANG_UP, job, stream


@pytest.fixture
def client(scripted):
    with Client(scripted.url) as opened:
        yield opened


def test_a_submission_is_sent_again_under_one_key_and_the_next_has_another(client, scripted):
    scripted.answers += [HANG_UP, (503, ""), job("queued"), job("queued")]
    assert [client.submit({}).id, client.submit({}).id] == ["7", "7"]
    first, second, third, other = (request.headers["Idempotency-Key"] for request in scripted.requests)
    assert first == second == third != other


def test_retry_after_is_honoured_unless_it_is_beyond_patience(client, scripted, monkeypatch):
    pauses = []
    monkeypatch.setattr(connection.time, "sleep", pauses.append)
    scripted.answers += [(429, "", "Retry-After: 7"), job("queued")]
    client.job("7")
    for too_late in ("61", "Fri, 01 Jan 2100 00:00:00 GMT"):
        scripted.answers.append((429, "", f"Retry-After: {too_late}"))
        with pytest.raises(UnreachableError) as refusal:
            client.job("7")
        assert refusal.value.status == 429
    assert pauses == [7]


@pytest.mark.parametrize("request_line", [("PUT", "/v1/systems/7"), ("POST", "/v1/keys")])
def test_what_is_unsafe_to_repeat_is_sent_again_only_if_it_did_nothing(client, scripted, request_line):
    scripted.answers += [(429, ""), HANG_UP]
    with pytest.raises(UnreachableError, match="may have been made"):
        client.call(*request_line, {})
    assert len(scripted.requests) == 2


def test_a_refusal_is_not_sent_again(client, scripted):
    scripted.answers.append((422, '{"errors": [{"path": "method", "message": "is wrong"}]}'))
    with pytest.raises(ServiceError, match="method: is wrong") as refusal:
        client.submit({})
    assert (refusal.value.status, refusal.value.faults[0].path, len(scripted.requests)) == (422, "method", 1)


def test_a_dropped_stream_resumes_after_the_last_whole_event(client, scripted):
    cut_short = stream((1, "queued"), (2, "running"), tail='id: 3\nevent: status\ndata: {"st')
    scripted.answers += [cut_short, HANG_UP, (502, "<html>"), stream(), stream((3, "succeeded"))]
    assert [event.id for event in client.events("7")] == [1, 2, 3]
    assert [request.headers["Last-Event-ID"] for request in scripted.requests] == ["0", "2", "2", "2", "2"]


def test_a_page_is_not_taken_for_a_stream(client, scripted):
    scripted.answers.append((200, "<html>"))
    with pytest.raises(ServiceError, match="does not answer as"):
        client.wait("7")


def test_the_key_is_neither_quoted_nor_sent_to_a_whole_address(client, scripted):
    with pytest.raises(ValueError, match=r"^the API key holds a character that no key has$"):
        Client(scripted.url, "hr_se\ncret")
    with pytest.raises(ValueError, match="one slash"):
        client.call("GET", f"{scripted.url}/v1/jobs")
    assert scripted.requests == []


def test_it_imports_no_server_and_no_solver():
    heavy = {"celery", "fastapi", "highspy", "numba", "numpy", "pyarrow", "scipy", "sqlalchemy", "typer"}
    code = "import sys, app.client; print(*sys.modules)"
    assert not heavy & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
