"""The secret that the user gives every node, if any. No message here shows it."""

import os
from pathlib import Path

from railcab.reading.errors import InputError
from railcab.reading.text import read_text

VARIABLE = "RAILCAB_RADIO_KEY"
SHORTEST = 16  # characters; one recorded frame is enough to try guesses against


def own_secret() -> str | None:
    source, secret = VARIABLE, os.environ.get(VARIABLE, "")
    if path := os.environ.get(f"{VARIABLE}_FILE"):
        source = f"{VARIABLE}_FILE"
        try:
            secret = read_text(Path(path))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
    elif not secret:
        return None
    if len(secret.strip()) < SHORTEST:
        raise InputError(f"{source}: the key is too short. Use at least {SHORTEST} characters.")
    return secret.strip()
