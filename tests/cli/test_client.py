"""Against a scripted server, for the failures that a real service does not give on demand."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from app.cli import follow

RUNNING = (200, json.dumps({"id": "7", "status": "running"}))
CANCELLED = (200, json.dumps({"id": "7", "status": "cancelled"}))


@pytest.fixture
def scripted(monkeypatch):
    """Gives a server's URL, its answers to fill in, and the requests that it got."""
    monkeypatch.setattr(follow, "PAUSE_SECONDS", 0)
    answers, requests = [], []

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            requests.append((self.path, self.headers.get("Last-Event-ID")))
            status, body = answers.pop(0) if answers else (503, "")
            self.wfile.write(f"HTTP/1.0 {status} Scripted\r\n\r\n{body}".encode())

        do_GET = do_POST = answer  # noqa: N815

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}", answers, requests
        server.shutdown()


def test_a_dropped_stream_resumes_after_the_last_whole_event(headrace, case_file, scripted):
    url, answers, requests = scripted
    cut_short = (
        ': hello\n\nid: 4\nevent: status\ndata: {"status": "running"}\n\nid: 5\nevent: status\ndata: {"st'
    )
    answers += [RUNNING, RUNNING, (200, cut_short), (502, "<html>"), RUNNING, (204, ""), CANCELLED]
    done = headrace("submit", case_file(), "--url", url, "--wait")
    assert [last_id for path, last_id in requests if path.endswith("/events")] == [None, "4"]
    assert done.exit_code == 1
    for words in ("Status: running", "Trying again", "Connected again", "ended as cancelled"):
        assert words in done.stderr


def test_when_patience_ends_it_says_where_the_job_is(headrace, case_file, scripted, monkeypatch):
    url, answers, _ = scripted
    answers.append(RUNNING)
    monkeypatch.setattr(follow, "PATIENCE_SECONDS", 0)
    done = headrace("submit", case_file(), "--url", url, "--wait")
    assert done.exit_code == 3
    assert f"{url}/v1/jobs/7" in done.stderr


@pytest.mark.parametrize(
    ("answer", "code", "words"),
    [
        (
            (422, json.dumps({"errors": [{"path": "method", "message": "no\x1b[2J"}]})),
            2,
            r"method: no\x1b[2J",
        ),
        ((413, json.dumps({"detail": "too large"})), 2, "too large"),
        ((404, "<html>"), 3, "answered 404"),
        ((200, "<html>"), 3, "does not answer as a Headrace service does"),
        ((503, json.dumps({"title": "No database"})), 3, "No database"),
    ],
)
def test_a_refusal_is_explained_and_not_sent_again(headrace, case_file, scripted, answer, code, words):
    url, answers, requests = scripted
    answers.append(answer)
    done = headrace("submit", case_file(), "--url", url)
    assert (done.exit_code, len(requests)) == (code, 1)
    assert words in done.stderr


def test_an_unreachable_service_is_named_without_its_password(headrace, case_file):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held but not listening
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        done = headrace("submit", case_file(), "--url", f"http://planner:secret@{address}")
    assert done.exit_code == 3
    assert f"Cannot reach http://{address}" in done.stderr
    assert "secret" not in done.stderr


@pytest.mark.parametrize("url", ["", "http://", "not a url", "http://[", "http://a..b", "/v1/jobs"])
def test_a_malformed_url_is_bad_input(headrace, case_file, url):
    done = headrace("submit", case_file(), "--url", url)
    assert done.exit_code == 2
    assert "--url: must be an address" in done.stderr


def test_a_result_file_needs_waiting(headrace, case_file, scripted):
    url, _, requests = scripted
    done = headrace("submit", case_file(), "--url", url, "--out", "result.json")
    assert (done.exit_code, requests) == (2, [])
    assert "needs --wait" in done.stderr
