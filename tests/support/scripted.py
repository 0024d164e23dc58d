"""A server on loopback that answers as it is told to, and keeps what it was sent."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from app.client import connection

HANG_UP = None


@contextmanager
def scripted_server(otherwise=(503, "")):
    """An answer is (status, body), with headers or not; `HANG_UP`; or a function that writes it."""
    answers, requests = [], []

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            requests.append(SimpleNamespace(path=self.path, headers=self.headers, body=body))
            answer = answers.pop(0) if answers else otherwise
            if callable(answer):
                with suppress(OSError):
                    answer(self.wfile)
            elif answer is not HANG_UP:
                status, text, *headers = answer
                self.wfile.write("\r\n".join([f"HTTP/1.0 {status} Scripted", *headers, "", text]).encode())

        do_GET = do_POST = do_PUT = answer  # noqa: N815

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield SimpleNamespace(
                url=f"http://127.0.0.1:{server.server_port}", answers=answers, requests=requests
            )
        finally:
            server.shutdown()


@pytest.fixture
def scripted(monkeypatch):
    monkeypatch.setattr(connection, "FIRST_PAUSE_SECONDS", 0)
    monkeypatch.delenv("HEADRACE_API_KEY", raising=False)
    with scripted_server() as server:
        yield server


def job(status):
    fields = {"id": "7", "status": status, "method": "sddp", "labels": {}, "error": None, "finished_at": None}
    return 200, json.dumps(fields | {"has_result": False, "has_policy": False, "created_at": 0})


def stream(*events, tail=""):
    text = "".join(f'id: {n}\nevent: status\ndata: {{"status": "{status}"}}\n\n' for n, status in events)
    return 200, f": hello\n\n{text}{tail}", "Content-Type: text/event-stream"
