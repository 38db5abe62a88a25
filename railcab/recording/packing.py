"""Rows of the trace as they come, packed into doubles: NaN for null, and a text as its number in `texts`."""

import math
import struct
from typing import Final

from railcab.world.trace import COLUMNS, Row

_NULL: Final[object] = math.nan
_pack: Final = struct.Struct(f"{len(COLUMNS)}d").pack


class RowPacker:
    def __init__(self) -> None:
        self._rows: list[bytes] = []
        self._codes: dict[str, object] = {}
        self.texts: list[str] = []

    @property
    def count(self) -> int:
        return len(self._rows)

    def add(self, rows: list[Row]) -> None:
        for row in rows:
            self._rows.append(
                _pack(
                    row.t,
                    self._code(row.vehicle),
                    row.position,
                    row.speed,
                    row.acceleration,
                    _cell(row.gap),
                    self._code(row.gap_source),
                    row.thrust,
                    row.brake_force,
                    _cell(row.charge),
                    _cell(row.transfer_power),
                    _cell(row.stator_current),
                    _cell(row.stator_frequency),
                    _cell(row.secondary_current),
                    _cell(row.secondary_frequency),
                    self._code(row.role),
                    row.master,
                    _cell(row.safe_gap),
                    _cell(row.promise),
                    row.supervised,
                    _cell(row.reference_speed),
                    _cell(row.notch),
                    self._code(row.line),
                    _cell(row.line_position),
                )
            )

    def take(self) -> bytes:
        """The rows since the last call."""
        rows, self._rows = self._rows, []
        return b"".join(rows)

    def _code(self, text: str | None) -> object:
        if text is None:
            return _NULL
        code = self._codes.get(text)
        if code is None:
            code = self._codes[text] = float(len(self.texts))
            self.texts.append(text)
        return code


def _cell(value: object) -> object:
    return _NULL if value is None else value
