"""Arrow columns laid straight over NumPy's memory.

`pyarrow.array` imports pandas wherever that is installed, which takes longer than most audits.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from app.model.arrays import Bools, Ints


def numbers(values: NDArray[Any], null: Bools | None = None, kind: pa.DataType | None = None) -> pa.Array:
    valid = None if null is None or not null.any() else pa.py_buffer(np.packbits(~null, bitorder="little"))
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(kind or pa.from_numpy_dtype(values.dtype), len(values), [valid, data])


def text(words: Sequence[str]) -> pa.Array:
    encoded = [word.encode() for word in words]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(words), buffers)


def repeated(words: Sequence[str], chosen: Ints) -> pa.Array:
    """A text column that holds each word once."""
    codes: dict[str, int] = {}
    coded = np.array([codes.setdefault(word, len(codes)) for word in words], dtype=np.int32)
    return pa.DictionaryArray.from_arrays(numbers(coded[chosen]), text(list(codes)))


def runs(words: Sequence[str], lengths: Sequence[int]) -> pa.ChunkedArray:
    """As `repeated`, with a chunk for each word that has it so many times."""
    distinct, longest = list(dict.fromkeys(words)), max(lengths)
    known = text(distinct)
    whole = {
        word: pa.DictionaryArray.from_arrays(numbers(np.full(longest, code, np.int32)), known, safe=False)
        for code, word in enumerate(distinct)
    }
    return pa.chunked_array(
        [whole[word].slice(0, length) for word, length in zip(words, lengths, strict=True)]
    )
