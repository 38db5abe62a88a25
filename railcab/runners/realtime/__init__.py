"""The mode realtime: the world follows the wall clock."""

from railcab.runners.realtime.options import Live, Pulse

__all__ = ["Live", "Pulse"]
