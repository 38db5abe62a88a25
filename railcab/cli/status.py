"""Exit statuses."""

from enum import IntEnum

from railcab.reading.errors import InputError


class Status(IntEnum):
    OK = 0
    FAILED = 1  # an expectation did not hold
    BAD_INPUT = InputError.exit_status
    BROKEN = 3  # a broker or a process was lost
    INTERRUPTED = 130  # as a shell reports SIGINT ...
    NO_READER = 141  # ... and SIGPIPE
