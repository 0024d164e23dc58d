"""Programs and answers on a pipe: a line of JSON, then the bytes of its arrays. Nothing read can run."""

import json
from dataclasses import fields
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from app.planning.numerics.backends import Claim
from app.planning.numerics.backends.search import Found, Task
from app.planning.numerics.program import LinearProgram

_RECORDS: dict[str, Any] = {record.__name__: record for record in (LinearProgram, Task, Claim, Found)}
_NUMBERS = "biuf"


def write(stream: IO[bytes], *values: object) -> None:
    arrays: list[NDArray[Any]] = []
    stream.write(json.dumps([_described(value, arrays) for value in values]).encode() + b"\n")
    for array in arrays:
        stream.write(array.tobytes())
    stream.flush()


def read(stream: IO[bytes]) -> list[Any]:
    """Raises `EOFError` if the writer has gone, even in mid-message."""
    line = stream.readline()
    if not line.endswith(b"\n"):
        raise EOFError
    return [_built(description, stream) for description in json.loads(line)]


def _described(value: Any, arrays: list[NDArray[Any]]) -> object:
    """A plain value stands for itself, and anything else is a list that starts with its kind."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return ["array", value.dtype.str, value.shape]
    if sparse.issparse(value):
        rows = value.tocsr()
        return [
            "matrix",
            rows.shape,
            *(_described(part, arrays) for part in (rows.data, rows.indices, rows.indptr)),
        ]
    if type(value) in _RECORDS.values():
        return [
            type(value).__name__,
            *(_described(getattr(value, each.name), arrays) for each in fields(value)),
        ]
    return value.item() if isinstance(value, np.generic) else value


def _built(description: object, stream: IO[bytes]) -> object:
    if not isinstance(description, list):
        return description
    kind, *parts = description
    if kind == "array":
        return _array(np.dtype(parts[0]), parts[1], stream)
    if kind == "matrix":
        return sparse.csr_array(tuple(_built(part, stream) for part in parts[1:]), shape=tuple(parts[0]))
    return _RECORDS[kind](*(_built(part, stream) for part in parts))


def _array(dtype: np.dtype[Any], shape: list[int], stream: IO[bytes]) -> NDArray[Any]:
    if dtype.kind not in _NUMBERS:
        raise ValueError(f"an array must hold numbers, not {dtype}")
    size = dtype.itemsize * int(np.prod(shape))
    data = stream.read(size)
    if len(data) < size:
        raise EOFError
    return np.frombuffer(data, dtype).reshape(shape).copy()  # a solver may want to write to it
