"""What goes wrong on the user's side."""


class InputError(Exception):
    """Bad input: exit status 2. The text is the whole message, with the place, the cause and a remedy."""


class InputWarning(UserWarning):
    """Input that was read on an assumption, which the text states."""
