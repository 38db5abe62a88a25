"""A serial port, with failures that name their cause."""

import errno
import grp
import termios
from contextlib import suppress
from pathlib import Path

import serialx

from railcab.reading.errors import InputError

_FAILURES = (OSError, termios.error, serialx.SerialException)
_WRITE_PATIENCE = 0.2  # s; a port that takes no frame in this time has hung


class PortError(InputError):
    """Bad input when a command starts, and a radio loss later."""


class Port:
    """8N1, raw, locked, and without flow control: XON/XOFF would swallow bytes that frames contain."""

    def __init__(self, path: str, baud: int) -> None:
        self.path = path
        # To a type checker, the platform's own class looks like its abstract base.
        self._serial = serialx.Serial(  # type: ignore[abstract]
            path, baud, xonxoff=False, read_timeout=0, write_timeout=_WRITE_PATIENCE
        )
        try:
            self._serial.open()
        except _FAILURES as error:
            raise PortError(_explain(path, baud, error)) from None

    def fileno(self) -> int:
        return self._serial.fileno()

    def read(self) -> bytes:
        """What has come. It never waits."""
        try:
            return self._serial.read(4096) or b""
        except _FAILURES:
            raise PortError(f"the port {self.path} was lost. Is the modem plugged in?") from None

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except _FAILURES:
            raise PortError(f"the port {self.path} was lost. Is the modem plugged in?") from None

    def close(self) -> None:
        with suppress(*_FAILURES):
            self._serial.close()


def _explain(path: str, baud: int, error: Exception) -> str:
    match error.args[0] if error.args else None:
        case errno.ENOENT | errno.ENODEV | errno.ENXIO:
            return f"there is no port {path}. Plug the modem in; `railcab modem list` shows the ports."
        case errno.EACCES | errno.EPERM:
            return f"no permission to open the port {path}. {_admission(path)}"
        case errno.EBUSY:
            return f"the port {path} is in use by another node or program."
        case errno.ENOTTY | errno.EISDIR:
            return f"{path} is not a serial port. `railcab modem list` shows the ports."
    return f"the port {path} cannot be opened at {baud:,} baud: {error}."


def _admission(path: str) -> str:
    with suppress(OSError, KeyError):
        status = Path(path).stat()
        if status.st_mode & 0o060 == 0o060 and status.st_gid != 0:
            group = grp.getgrgid(status.st_gid).gr_name
            return f"Join its group with `sudo usermod -aG {group} $USER`, and log in again."
    return "Give your user the right to read and write it."
