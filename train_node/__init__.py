"""On board a conventional or heavy-haul train."""
