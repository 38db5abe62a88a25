"""How a vehicle tells of a controller that has failed."""

import traceback

from railcab_core.plant import Note


def controller_note(error: Exception) -> Note:
    frames = traceback.extract_tb(error.__traceback__)
    place = f"{frames[-1].filename}:{frames[-1].lineno}: " if frames else ""
    return Note("controller", f"stopping, as the controller failed: {place}{type(error).__name__}: {error}")
