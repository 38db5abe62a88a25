"""The trace's columns, between rows, Arrow and NumPy.

Arrays are built from and read as raw buffers, because `pyarrow.array` and `to_numpy` import pandas. That
would cost every run a third of a second and tens of megabytes.
"""

import math
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple, get_type_hints

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from railcab.world.trace import Row

Floats = NDArray[np.float64]

_TEXT = pa.dictionary(pa.int32(), pa.string())
_TYPES = {float: pa.float64(), float | None: pa.float64(), str: _TEXT, str | None: _TEXT, bool: pa.bool_()}
SCHEMA = pa.schema([(name, _TYPES[hint]) for name, hint in get_type_hints(Row).items()])


class Labels(NamedTuple):
    """A text column: row i holds `names[codes[i]]`, or null where the code is −1."""

    codes: NDArray[np.int32]
    names: list[str]


def to_batch(rows: Sequence[Row]) -> pa.RecordBatch:
    """One or more rows as Arrow columns. None and NaN both become null."""
    columns = zip(*rows, strict=True)
    arrays = [_array(values, field.type) for values, field in zip(columns, SCHEMA, strict=True)]
    return pa.RecordBatch.from_arrays(arrays, schema=SCHEMA)


def to_rows(batch: pa.RecordBatch) -> list[Row]:
    return list(map(Row._make, zip(*(column.to_pylist() for column in batch.columns), strict=True)))


def as_floats(values: Sequence[Any]) -> Floats:
    """With NaN for None. Most columns have none or nothing else, and both are far quicker than `numpy.array`."""
    try:
        return np.frombuffer(struct.pack(f"{len(values)}d", *values), np.float64)
    except struct.error:
        if values[0] is None and values.count(None) == len(values):
            return np.full(len(values), np.nan)
        nan = math.nan
        return as_floats([nan if value is None else float(value) for value in values])


def repeated_text(text: str, count: int) -> pa.Array:
    return _strings([text] * count)


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_dictionary(kind) or pa.types.is_string(kind) or pa.types.is_large_string(kind))


def numbers(array: pa.Array) -> Floats:
    """A column of numbers or flags as floats, with NaN for null."""
    if array.type == pa.bool_():
        values = _bits(array, 1).astype(np.float64)
    else:
        if array.type != pa.float64():
            array = array.cast(pa.float64())
        values = _values(array, np.float64)
    return np.where(_bits(array, 0), values, np.nan) if array.null_count else values


def labels(array: pa.Array) -> Labels:
    if array.type != _TEXT:
        array = array.cast(pa.string()).dictionary_encode()
    codes = _values(array, np.int32)
    if array.null_count:
        codes = np.where(_bits(array, 0), codes, -1)
    return Labels(codes, array.dictionary.to_pylist())


def _array(values: tuple[Any, ...], kind: pa.DataType) -> pa.Array:
    count = len(values)
    if kind == pa.bool_():
        return pa.Array.from_buffers(kind, count, [None, _bitmap(np.array(values, np.bool_))])
    if kind == pa.float64():
        floats = as_floats(values)
        return pa.Array.from_buffers(kind, count, [_bitmap(~np.isnan(floats)), pa.py_buffer(floats)])
    names = [name for name in dict.fromkeys(values) if name is not None]
    code_of = {None: -1} | {name: code for code, name in enumerate(names)}
    codes = np.fromiter(map(code_of.__getitem__, values), np.int32, count)
    buffers = [_bitmap(codes >= 0), pa.py_buffer(np.maximum(codes, 0))]
    return pa.DictionaryArray.from_buffers(kind, count, buffers, _strings(names))


def _strings(names: list[str]) -> pa.Array:
    encoded = [name.encode() for name in names]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(names), buffers)


def _bitmap(flags: NDArray[np.bool_]) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _bits(array: pa.Array, buffer: int) -> NDArray[np.uint8]:
    bits = np.unpackbits(np.frombuffer(array.buffers()[buffer], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)]


def _values(array: pa.Array, dtype: type[np.generic]) -> NDArray[Any]:
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
