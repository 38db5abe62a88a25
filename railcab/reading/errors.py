"""What goes wrong on the user's side."""


class InputError(Exception):
    """Bad input. The text is the whole message, with the place, the cause and a remedy."""

    exit_status = 2


class InputWarning(UserWarning):
    """Input that was read on an assumption, which the text states."""
