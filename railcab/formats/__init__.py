"""Tracks and vehicles from the files that other tools write. docs/formats.md describes each format."""

from railcab.formats.files import read_stock, read_track
from railcab.formats.loaded import Loaded

__all__ = ["Loaded", "read_stock", "read_track"]
