"""A hash of a trace's values, whatever batches, file or library version they came in.

It is the SHA-256 of the column names, each followed by a newline, and then eight bytes per cell, row by row:

- a number or flag: its little-endian double, with −0.0 as 0.0, false as 0.0 and true as 1.0
- a text: the first eight bytes of the SHA-256 of its UTF-8
- null or NaN: eight bytes of 0xFF
"""

import hashlib
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from railcab.recording.columns import is_text, labels, numbers

_NULL = b"\xff" * 8
_CELL = np.dtype("<u8")


class Digest:
    def __init__(self, columns: Iterable[str]) -> None:
        self._hash = hashlib.sha256("".join(f"{name}\n" for name in columns).encode())

    def update(self, batch: pa.RecordBatch) -> None:
        cells = np.empty((batch.num_rows, batch.num_columns), _CELL)
        for index, array in enumerate(batch.columns):
            if is_text(array.type):
                codes, names = labels(array)
                words = b"".join(hashlib.sha256(name.encode()).digest()[:8] for name in names)
                cells[:, index] = np.frombuffer(words + _NULL, _CELL)[codes]
            else:
                values = (numbers(array) + 0.0).astype("<f8")  # adding 0.0 turns −0.0 into 0.0
                cells[:, index] = np.where(np.isnan(values), np.frombuffer(_NULL, _CELL), values.view(_CELL))
        self._hash.update(cells.data)

    def hex(self) -> str:
        return self._hash.hexdigest()
