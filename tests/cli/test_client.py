"""Against a scripted server, for the failures that a real service does not give on demand."""

import json
import socket

import pytest

from app.cli import follow, remote
from tests.support.scripted import job, scripted, stream  # noqa: F401

RUNNING = job("running")


@pytest.fixture
def service(scripted, monkeypatch):  # noqa: F811
    monkeypatch.setattr(remote, "PATIENCE_SECONDS", 0)
    return scripted.url, scripted.answers, scripted.requests


def test_waiting_tells_of_a_dropped_stream(headrace, case_file, service):
    url, answers, _ = service
    answers += [RUNNING, stream((4, "running")), (502, "<html>"), stream((5, "cancelled")), job("cancelled")]
    done = headrace("submit", case_file(), "--url", url, "--wait")
    assert done.exit_code == 1
    for words in ("Status: running", "Trying again", "Connected again", "ended as cancelled"):
        assert words in done.stderr


def test_labels_and_the_key_are_sent(headrace, case_file, service, monkeypatch):
    url, answers, requests = service
    answers.append(RUNNING)
    monkeypatch.setenv("HEADRACE_API_KEY", "hr_secret\n")
    done = headrace("submit", case_file(), "--url", url, "--label", "desk=north", "--label", "why=a=b")
    assert done.exit_code == 0
    assert json.loads(requests[0].body)["labels"] == {"desk": "north", "why": "a=b"}
    assert requests[0].headers["Authorization"] == "Bearer hr_secret"


@pytest.mark.parametrize("labels", [["--label", "desk"], ["--label", "a=1", "--label", "a=2"]])
def test_a_malformed_label_is_bad_input(headrace, case_file, service, labels):
    done = headrace("submit", case_file(), "--url", service[0], *labels)
    assert (done.exit_code, service[2]) == (2, [])
    assert "--label" in done.stderr


def test_when_patience_ends_it_says_where_the_job_is(headrace, case_file, service, monkeypatch):
    url, answers, _ = service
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
            r"--method: no\x1b[2J",
        ),
        ((413, json.dumps({"detail": "too large"})), 2, "too large"),
        ((401, "{}"), 3, "Set HEADRACE_API_KEY"),
        ((404, "<html>"), 3, "answered 404"),
        ((200, "<html>"), 3, "does not answer as a Headrace service does"),
        ((503, json.dumps({"title": "No database"})), 3, "No database"),
    ],
)
def test_a_refusal_is_explained(headrace, case_file, service, answer, code, words):
    url, answers, requests = service
    answers.append(answer)
    done = headrace("submit", case_file(), "--url", url)
    assert (done.exit_code, len(requests)) == (code, 1)
    assert words in done.stderr


@pytest.mark.usefixtures("service")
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


def test_a_result_file_needs_waiting(headrace, case_file, service):
    url, _, requests = service
    done = headrace("submit", case_file(), "--url", url, "--out", "result.json")
    assert (done.exit_code, requests) == (2, [])
    assert "needs --wait" in done.stderr
