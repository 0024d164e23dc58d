"""How the loops that carry tasks wait: briefly while tasks are quick, and longer while they are slow."""

import time
from contextlib import suppress
from queue import Empty, SimpleQueue

from workers.channel import Message

SHORTEST_SECONDS, LONGEST_SECONDS = 0.01, 0.25
SHARE_OF_QUIET = 0.05


class Mail:
    def __init__(self, box: SimpleQueue[Message]) -> None:
        self._box, self._active_at = box, time.monotonic()

    def stir(self) -> None:
        """Something has come by another way."""
        self._active_at = time.monotonic()

    def collect(self) -> list[Message]:
        """All that the solver has said, after waiting a little for it."""
        quiet = time.monotonic() - self._active_at
        messages = []
        with suppress(Empty):
            messages.append(
                self._box.get(timeout=min(max(SHARE_OF_QUIET * quiet, SHORTEST_SECONDS), LONGEST_SECONDS))
            )
            self.stir()
            while True:
                messages.append(self._box.get_nowait())
        return messages
