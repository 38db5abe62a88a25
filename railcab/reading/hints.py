"""The wording of suggestions."""

import difflib
from collections.abc import Collection

MAX_LISTED = 16
MAX_SHOWN = 60  # characters


def suggest(word: object, known: Collection[str]) -> str:
    """A sentence that offers the nearest of `known`, or else lists them."""
    folded = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(str(word)[:MAX_SHOWN].casefold(), folded, n=1):
        return f"Did you mean {folded[close[0]]!r}?"
    more = f" and {len(known) - MAX_LISTED} more" if len(known) > MAX_LISTED else ""
    return f"Choose from {', '.join(list(known)[:MAX_LISTED])}{more}."


def show(value: object) -> str:
    """A user's value, short enough for a message."""
    if value is None:
        return "nothing"
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = repr(value)
    return text if len(text) <= MAX_SHOWN else f"{text[:MAX_SHOWN]}..."
