"""Telling a file's format from its content."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from railcab.formats import railtoolkit_path, railtoolkit_stock, survey, ttobench
from railcab.formats.loaded import Loaded, Value
from railcab.formats.stock_spec import StockSpec
from railcab.formats.track_spec import TrackSpec
from railcab.reading.errors import InputError
from railcab.reading.foreign import WORKBOOK, identify
from railcab.reading.hints import show
from railcab.reading.parsing import read_tree
from railcab.reading.picking import printable
from railcab.reading.schema import validate
from railcab.reading.tables import AS_FOUND, Layout
from railcab.reading.text import read_bytes, to_text
from railcab.reading.tree import Node
from railcab_core.track.layout import Track
from railcab_core.vehicles.stock import Stock

_TRACKS = (
    "A track can be CSV, an Excel workbook (.xlsx), TTOBench, railtoolkit, or RailCab's own YAML or JSON."
)
_VEHICLES = "A vehicle can be TTOBench, railtoolkit, or RailCab's own YAML or JSON."
_TREE_SUFFIXES = (".yaml", ".yml", ".json")
_TREE_KEY = re.compile(
    r"""(?m)(^|[{,])[^\S\n]*["']?(segments|paths|stops|speed limits|vehicles|mass)["']? *:"""
)
_TABLE_ROW = re.compile(r"""(?m)^[ "]*[-+]?[0-9][0-9.]*"?[,;|\t ]+"?[-+]?[0-9][^\[\]{}:\n]*$""")


def read_track(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
) -> Loaded[Track]:
    """For a table, `columns` and `units` may give the header and the unit of each quantity. Raises InputError."""
    path, layout = Path(path), Layout(sheet, columns or {}, units or {})
    if _is_table(path, _TRACKS):
        return _named(survey.read_survey(path, layout), path)
    if layout != AS_FOUND:
        raise InputError(f"{path}: this is not a table. Leave out the sheet, the columns and the units.")
    root = read_tree(path)
    keys = _keys(root, "a track with the key 'segments'")
    if "paths" in keys:
        return _named(railtoolkit_path.read_path(root), path)
    if "segments" not in keys and keys & {"stops", "stations", "speed limits", "speed_limits", "gradients"}:
        return _named(ttobench.read_track(root), path)
    if "segments" not in keys and keys & {"mass", "trains", "vehicles"}:
        kind = "a scenario" if "track" in keys else "a vehicle"
        raise InputError(f"{root.place}: this file describes {kind}, but a track is needed here.")
    spec = validate(TrackSpec, root)
    return _named(Loaded(spec.build(), "", tuple(spec.notes)), path)


def read_stock(path: str | os.PathLike[str]) -> Loaded[Stock]:
    """Raises InputError."""
    path = Path(path)
    if _is_table(path, _VEHICLES):
        raise InputError(
            f"{path}: expected a vehicle in YAML or JSON, with keys such as 'mass'. A table gives none."
        )
    root = read_tree(path)
    keys = _keys(root, "a vehicle with keys such as 'mass'")
    if keys & {"track", "paths", "segments", "stops", "stations"}:
        kind = "a scenario" if "track" in keys else "a track"
        raise InputError(f"{root.place}: this file describes {kind}, but a vehicle is needed here.")
    if keys & {"trains", "vehicles"}:
        return _named(railtoolkit_stock.read_stock(root), path)
    mass = root.get("mass")
    if "metadata" in keys or (mass is not None and isinstance(mass.value, dict)):
        return _named(ttobench.read_train(root), path)
    return _named(Loaded(validate(StockSpec, root).build(), ""), path)


def _is_table(path: Path, readable: str) -> bool:
    data = read_bytes(path)
    if identify(data) == WORKBOOK:
        return True
    text = to_text(data, path, readable)
    if _TREE_KEY.search(text):
        return False
    # With no sign of either, the suffix decides only which reader explains what is wrong.
    return bool(_TABLE_ROW.search(text)) or path.suffix.lower() not in _TREE_SUFFIXES


def _keys(root: Node, expected: str) -> set[str]:
    if not isinstance(root.value, dict):
        raise InputError(f"{root.place}: expected {expected}, but found {show(root.value)}.")
    return {key.casefold() for key in root.value}


def _named(loaded: Loaded[Value], path: Path) -> Loaded[Value]:
    return Loaded(loaded.value, loaded.name or printable(path.stem), tuple(map(printable, loaded.notes)))
