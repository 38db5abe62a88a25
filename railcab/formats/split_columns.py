"""Quantities that a track table spreads over two columns: miles and chains, and a gradient and its direction.

Each is put together, or the table is refused. Read without its second column, it would give another line.
"""

import re

from railcab.formats.profile import POSITION
from railcab.reading.errors import InputError
from railcab.reading.quantities import UNITS, Range
from railcab.reading.tables import Column, Layout, Table
from railcab.reading.tables.columns import ask_for_column, fold

_MILE = float(UNITS["m"][1]["mi"])
_RISING = ("rising", "rise", "rises", "r", "uphill", "ascending", "climbing", "steigung")
_FALLING = ("falling", "fall", "falls", "f", "downhill", "descending", "gefälle")
_MAY_FALL = {*_FALLING, "down", "dn", "↓"}  # Up and Down are also the names of a railway's two tracks
_SMALLER_UNIT = re.compile(
    r"(?i)'(\+ ?)?(m|met(re|er)s|ft|feet)'|'(?!.*(radi|len)).*(?<![a-z])(ch|chains?|yds?|yards)'"
)


def _part_of_a_mile(unit: str, *names: str) -> Column:
    return Column(names, POSITION, required=False, implied=dict.fromkeys(names, unit), blank="missing")


_PARTS = (_part_of_a_mile("ch", "chains", "chain", "ch"), _part_of_a_mile("yd", "yards", "yds", "yd"))
_DIRECTION = Column(
    ("direction", "sense", "rise/fall", "rising/falling", "r/f"),
    Range("", -1.0, 1.0),
    form="word",
    required=False,
    blank="missing",
    words=dict.fromkeys(_RISING, 1.0)
    | dict.fromkeys(_FALLING, -1.0)
    | dict.fromkeys(("level", "l", "flat"), 0.0),
)
SECOND_COLUMNS = (*_PARTS, _DIRECTION)


def join_columns(table: Table, layout: Layout) -> None:
    """Takes the second columns out of `table`, and into its position and gradient."""
    _join_position(table)
    if "direction" in table.values and table.numbers("direction") and "gradient" in table.values:
        _join_gradient(table)
    elif not layout.declines(_DIRECTION):
        _check_for_direction(table)
    left = [table.headers[column.name] for column in SECOND_COLUMNS if table.values.pop(column.name, None)]
    if left:
        table.notes.append(f"Columns that are not used: {', '.join(map(repr, left))}.")


def _join_position(table: Table) -> None:
    unit, positions = table.units["position"], table.numbers("position")
    if unit not in ("mi", "km"):
        return
    size = float(UNITS["m"][1][unit])
    if any(abs(position / size - round(position / size)) > 1e-9 for position in positions):
        return
    parts = [column.name for column in _PARTS if column.name in table.values and unit == "mi"]
    strays = [header for header, cells in table.unused.items() if _SMALLER_UNIT.match(header) and any(cells)]
    if parts and "to" in table.values:
        strays.append(repr(table.headers[parts[0]]))
    if strays:
        raise InputError(
            f"{table.place()}: the position is in whole {unit}, and the column {strays[0]} may hold the rest. "
            "Give the position in one column, or rename this one after what it holds."
        )
    for name in parts:
        for row, rest in enumerate(table.values.pop(name)):
            if not 0.0 <= (rest or 0.0) < _MILE or (rest and positions[row] < 0.0):
                raise InputError(
                    f"{table.place(row)}: {name}: this cannot be added to the miles. Give the position in one "
                    f"column. To leave this one out, write none as HEADER in {ask_for_column(name)}."
                )
            positions[row] += rest or 0.0
        table.notes.append(f"The column {table.headers[name]!r} is added to the miles.")
    table.values["position"] = list(positions)


def _join_gradient(table: Table) -> None:
    gradients, signs = table.values["gradient"], table.values.pop("direction")
    signed = any(gradient < 0.0 for gradient in table.numbers("gradient"))
    above = None
    for row, sign in enumerate(signs if "to" in table.values else signs[:-1]):
        stated = gradients[row]
        size = above = above if stated is None else abs(stated)
        if sign is None:
            if stated and not signed:
                raise InputError(
                    f"{table.place(row)}: direction: this cell is blank. Write rising or falling."
                )
        elif stated and (not sign or (signed and stated * sign < 0.0)):
            raise InputError(f"{table.place(row)}: the gradient and its direction disagree. Correct one.")
        elif size is not None:
            gradients[row] = sign * size or 0.0
    table.notes.append(f"The column {table.headers['direction']!r} gives the sign of the gradient.")


def _check_for_direction(table: Table) -> None:
    if "gradient" not in table.values or min(table.numbers("gradient"), default=0.0) < 0.0:
        return
    for header, cells in table.unused.items() if any(table.numbers("gradient")) else ():
        words = {fold(cell) for cell in cells}
        # A lone letter is likelier the name of a place.
        if words & (_MAY_FALL - {"f"}) or words >= {"+", "-"} or words - {"", "l"} == {"r", "f"}:
            raise InputError(
                f"{table.place()}: no gradient is negative, and the column {header} may say which ones fall. "
                f"Give them a minus sign, or write rising and falling and name the column with "
                f"{ask_for_column('direction')}. To leave it out, write none as HEADER."
            )
