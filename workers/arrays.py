"""Named arrays as bytes. Only numbers and text can pass: nothing is pickled."""

import io

import numpy as np

from app.planning.context import Arrays


def encode(arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, np.array(list(arrays), dtype=str), allow_pickle=False)
    for array in arrays.values():
        np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def decode(data: bytes) -> list[Arrays]:
    """As many as were encoded and joined."""
    buffer, found = io.BytesIO(data), []
    while buffer.tell() < len(data):
        names = np.load(buffer, allow_pickle=False).tolist()
        found.append({name: np.load(buffer, allow_pickle=False) for name in names})
    return found
