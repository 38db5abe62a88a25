"""The commands that need no other process, with all that Windows lacks hidden. This is not a run on Windows."""

import os
import subprocess
import sys

import pytest
import yaml

from tests.railcab.runners.driving import SHORT

# As sitecustomize, so that it holds in a campaign's workers too. Libraries must still believe in this
# platform to load their binaries, so only our own modules are told that it is Windows.
HIDE = """
import builtins, os, select, signal, socket, sys, types

for name in "termios grp pwd fcntl pty tty resource syslog readline curses".split():
    sys.modules[name] = None
for module, names in {
    os: "fork forkpty killpg setsid setpgid getpgid getuid geteuid getgid getegid chown fchown wait waitid "
        "openpty mkfifo nice sched_getaffinity register_at_fork getloadavg lockf O_NONBLOCK",
    signal: "SIGKILL SIGCONT SIGSTOP SIGHUP SIGQUIT SIGPIPE SIGALRM SIGCHLD SIGUSR1 SIGUSR2 SIGWINCH "
        "alarm pause setitimer pthread_kill pthread_sigmask",
    select: "poll epoll",
    socket: "TCP_QUICKACK TCP_USER_TIMEOUT",
}.items():
    for name in names.split():
        vars(module).pop(name, None)

class Windows(types.ModuleType):
    platform = "win32"
    def __getattr__(self, name):
        return getattr(sys, name)

def load(name, scope=None, *more, real=builtins.__import__, **keys):
    ours = ("railcab", "track_node", "train_node", "control_room")
    if name == "sys" and (scope or {}).get("__name__", "").startswith(ours):
        return Windows("sys")
    return real(name, scope, *more, **keys)

builtins.__import__ = load
"""


@pytest.fixture
def railcab(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(HIDE)
    (tmp_path / "short.yaml").write_text(yaml.safe_dump(SHORT))
    (tmp_path / "grid.yaml").write_text("scenario: short.yaml\ngrid: {radio.loss: [0, 0.1]}\n")
    path = os.pathsep.join([str(tmp_path / "site"), *sys.path])

    def command(line):
        arguments = [sys.executable, "-m", "railcab", *line.split()]
        environment = os.environ | {"PYTHONPATH": path}
        done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
        return done.returncode, done.stderr

    return command


@pytest.mark.parametrize(
    "lines",
    [
        ["run short.yaml --mode inproc --out run --no-report", "report run", "export run"],
        ["check short.yaml --modems virtual"],
        ["campaign grid.yaml --jobs 2 --out grid"],
        ["plan --track paderborn --vehicle railcab --out plan"],
    ],
    ids=lambda lines: lines[0].split()[0],
)
def test_what_runs_in_process_needs_nothing_from_posix(railcab, lines):
    for line in lines:
        status, errors = railcab(line)
        assert status == 0, errors
        assert "Traceback" not in errors


@pytest.mark.parametrize(
    ("line", "remedy"),
    [("run", "--mode inproc"), ("run --mode realtime", "--mode inproc"), ("modem list", "plug the modems")],
)
def test_the_rest_is_refused_in_one_sentence(railcab, line, remedy, tmp_path):
    status, errors = railcab(line)
    assert (status, len(errors.splitlines())) == (2, 1)
    assert remedy in errors
    assert not (tmp_path / "runs").exists()
