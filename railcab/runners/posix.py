"""Child processes and serial ports need a POSIX system. Nothing else may, even to be imported."""

import os

from railcab.reading.errors import InputError


def require_posix(what: str, remedy: str) -> None:
    if not hasattr(os, "killpg"):
        raise InputError(f"{what} needs a POSIX system such as Linux, so {remedy}.")
