"""A simulation's checkpoint: the plans of its first batches, which a resumed run need only audit again."""

import io
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from app.planning.context import Arrays, Observer

MOST_BYTES = 32_000_000
"""Once it is so large it takes no more, so that memory does not grow with the paths."""


class Journal:
    def __init__(self, observer: Observer) -> None:
        self._observer, self._entries = observer, dict(observer.resumed or {})
        self._bytes = sum(entry.nbytes for entry in self._entries.values())

    def parcels(self) -> Iterator[Arrays]:
        """In the order in which they were added."""
        for number in range(len(self._entries)):
            stream = pa.input_stream(pa.py_buffer(self._entries[str(number)]), compression="zstd")
            with np.load(io.BytesIO(stream.read()), allow_pickle=False) as arrays:
                yield dict(arrays)

    def add(self, parcel: Arrays) -> None:
        if self._bytes < MOST_BYTES:
            file = io.BytesIO()
            np.savez(file, allow_pickle=False, **parcel)
            entry = np.frombuffer(pa.compress(file.getbuffer(), "zstd", asbytes=True), np.uint8)
            self._entries[str(len(self._entries))] = entry
            self._bytes += entry.nbytes
        self._observer.offer_checkpoint(self._entries.copy)
