"""One line for an exception that a node raised."""

import traceback
from pathlib import Path


def describe_failure(error: BaseException) -> str:
    """The exception's type and text, and the innermost place it came from."""
    text = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    if frames:
        text += f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
    return text
