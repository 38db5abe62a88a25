"""How a vehicle tells of a controller that has failed."""

import traceback

from railcab_core.messages.plant import Note

CONTROLLER_FAILED = "controller"  # the note's kind


class ControllerError(Exception):
    """A failure whose text already has the place and the cause."""


def controller_note(error: Exception) -> Note:
    frames = traceback.extract_tb(error.__traceback__)
    place = f"{frames[-1].filename}:{frames[-1].lineno}: " if frames else ""
    cause = str(error) if isinstance(error, ControllerError) else f"{place}{type(error).__name__}: {error}"
    return Note(CONTROLLER_FAILED, f"stopping, as the controller failed: {cause}")
