"""Child processes that cannot outlive the run.

Each child ends when its standard input closes, which the kernel sees to even if this process is killed.
Secrets go down the same pipe. Each has its own process group, so a terminal's Ctrl-C reaches only us.
"""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

_GRACE = 1.0  # s for a child to end by itself


class Child:
    def __init__(self, module: str, argument: str, *, replies: bool = False) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, argument],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if replies else None,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(_import_path())},
            bufsize=0,
            process_group=0,
        )

    def tell(self, fields: Mapping[str, object]) -> None:
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):  # `ending` will tell of it
            self.process.stdin.write(json.dumps(fields).encode() + b"\n")

    def ending(self) -> str | None:
        """How it ended, or None while it lives."""
        status = self.process.poll()
        if status is None:
            return None
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        return f"process {self.process.pid} {how}"

    def state(self) -> str:
        if (ending := self.ending()) is not None:
            return ending
        pid, stopped = self.process.pid, False
        with suppress(AttributeError, ChildProcessError):  # not every system has waitid
            stopped = os.waitid(os.P_PID, pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
        return f"process {pid} is {'stopped' if stopped else 'alive'}"

    def dismiss(self) -> None:
        """Tell it to end, without waiting."""
        assert self.process.stdin is not None
        self.process.stdin.close()
        self.process.send_signal(signal.SIGCONT)

    def close(self) -> None:
        """End it, and whatever it started."""
        try:
            self.dismiss()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(_GRACE)
        finally:
            if self.process.returncode != 0:  # it had no chance to clear up
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            if self.process.stdout is not None:
                self.process.stdout.close()


def _import_path() -> list[str]:
    """Our import path, less the user's working and script folders, which could shadow modules."""
    ours = Path(__file__).resolve().parents[3]
    users = {Path.cwd().resolve()}
    if script := getattr(sys.modules.get("__main__"), "__file__", None):
        users.add(Path(script).resolve().parent)
    folders = [Path(entry).resolve() for entry in sys.path]
    path = [folder for folder in folders if folder == ours or folder not in users]
    return [str(folder) for folder in (path if ours in path else [*path, ours])]
