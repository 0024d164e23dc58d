from contextlib import ExitStack

import httpx

from app.api import events
from app.api.server import listen, serving
from app.model.result import Progress
from app.store.database import DatabaseUnavailableError
from tests.support.jobs import eventually, parse_events, queue_job, solved

PROGRESS = Progress(phase="solving", seconds=1, iteration=3, lower_bound=2.5)


def test_a_stream_follows_a_job_live_and_ends_with_it(client, backend, attempts):
    job_id = queue_job(backend.database)
    with client.stream("GET", f"/v1/jobs/{job_id}/events") as response:
        assert response.headers["Content-Type"].startswith("text/event-stream")
        stream = parse_events(response.iter_lines())
        assert next(stream)[2]["status"] == "queued"
        claim = attempts.claim(job_id)
        assert next(stream)[2]["status"] == "running"
        attempts.renew(claim, [PROGRESS])
        assert next(stream) == (3, "progress", PROGRESS.model_dump())
        attempts.end(claim, solved())
        final = {"status": "succeeded", "attempts": 1, "error": None, "has_result": True}
        assert list(stream) == [(4, "status", final)]


def test_a_stream_resumes_after_the_last_event_seen(client, backend, attempts):
    job_id = queue_job(backend.database)
    attempts.end(attempts.claim(job_id), solved(), [PROGRESS])

    def resume(last):
        return client.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": last})

    assert [number for number, _, _ in parse_events(resume("2").iter_lines())] == [3, 4]
    assert [resume(last).status_code for last in ("4", "99", "x", "9" * 30)] == [204, 204, 422, 422]


def test_a_stream_is_kept_alive_through_a_database_outage(client, backend, monkeypatch):
    def down(*_):
        raise DatabaseUnavailableError("down")

    job_id = queue_job(backend.database)
    with client.stream("GET", f"/v1/jobs/{job_id}/events") as response:
        lines = response.iter_lines()
        assert next(lines) == "id: 1"
        with monkeypatch.context() as patch:
            patch.setattr(events, "read_events", down)
            patch.setattr(events, "KEEP_ALIVE_SECONDS", 0)
            assert ": keep-alive" in lines
        client.post(f"/v1/jobs/{job_id}/cancel")
        assert [data["status"] for _, _, data in parse_events(lines)] == ["cancelled"]


def test_idle_streams_outnumber_threads_and_connections_and_end_at_shutdown(backend):
    address = f"/v1/jobs/{queue_job(backend.database)}"
    with ExitStack() as clients:
        with listen("127.0.0.1", 0) as listener, serving(backend, listener) as url:
            client = clients.enter_context(httpx.Client(base_url=url, timeout=60, trust_env=False))
            streams = [clients.enter_context(client.stream("GET", f"{address}/events")) for _ in range(60)]
            assert client.get(address).json()["status"] == "queued"
            eventually(lambda: backend.database.engine.pool.checkedout() == 0)
        # A stream that the server had to cut would raise here.
        assert all(stream.read().startswith(b"id: 1\n") for stream in streams)
