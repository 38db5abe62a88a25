"""How a node's failure is told."""

import traceback
from pathlib import Path

BROKER_LOST = 3  # exit status of a node process whose connection failed ...
BAD_PLUGIN = 2  # ... or that could not load a plug-in ...
NO_SETUP = 4  # ... or whose requests for a setup the world never answered


class NodeError(Exception):
    """A node raised, died or cannot be understood. The text names it."""


def describe_failure(error: BaseException) -> str:
    """The exception's type and text, and the innermost place it came from."""
    text = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    if frames:
        text += f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
    return text
