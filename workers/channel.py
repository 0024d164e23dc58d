"""Messages between a worker and its solver process: a JSON header, then raw bytes. Nothing is pickled."""

import json
import os
import socket
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

Message = tuple[str, bytes, dict[str, Any]]


class Channel:
    def __init__(self, descriptor: int) -> None:
        self._connection = Connection(descriptor)
        self._sending = threading.Lock()

    def send(self, kind: str, payload: bytes = b"", **fields: Any) -> None:
        with self._sending:
            self._connection.send_bytes(json.dumps([kind, fields]).encode())
            self._connection.send_bytes(payload)

    def receive(self) -> Message:
        """Raises `EOFError` or `OSError` once the other side has gone."""
        kind, fields = json.loads(self._connection.recv_bytes())
        return kind, self._connection.recv_bytes(), fields

    def hang_up(self) -> None:
        """Frees any thread that waits on the channel."""
        with socket.socket(fileno=os.dup(self._connection.fileno())) as end, suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._connection.close()
