"""How `make` fills its environment: `.venv/bin/python scripts/install.py REQUIREMENT [OPTION ...]`.

uv installs several times as fast as pip, but reads none of pip's settings, so they are passed on. pip does the work
if one of them cannot be, or if uv cannot be had or fails.
"""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

PINNED = ("--quiet", "--constraint", "constraints.txt")
UV_VARIABLES = {
    "index-url": ("UV_DEFAULT_INDEX",),
    "extra-index-url": ("UV_EXTRA_INDEX_URL",),
    "find-links": ("UV_FIND_LINKS",),
    "trusted-host": ("UV_INSECURE_HOST",),
    "cert": ("SSL_CERT_FILE",),
    "proxy": ("HTTP_PROXY", "HTTPS_PROXY"),
    "timeout": ("UV_HTTP_TIMEOUT",),
    "default-timeout": ("UV_HTTP_TIMEOUT",),
    "retries": ("UV_HTTP_RETRIES",),
    "no-cache-dir": ("UV_NO_CACHE",),
}
# These have no bearing on what is installed, or from where.
HARMLESS = {"break-system-packages", "cache-dir", "compile", "disable-pip-version-check", "no-input"}
HARMLESS |= {"progress-bar", "quiet", "require-virtualenv", "root-user-action", "verbose"}


def settings_in(listing: str) -> dict[str, str]:
    """What applies to `pip install`, of all that `pip config list` printed."""
    given = dict(line.split("=", 1) for line in listing.splitlines() if "=" in line)
    return {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")  # the later wins
        for key, value in given.items()
        if key.startswith(section)
    }


def uv_environment(settings: dict[str, str]) -> dict[str, str] | None:
    """The variables that make uv look where pip would, or None if there are none that do."""
    if settings.keys() - UV_VARIABLES.keys() - HARMLESS:
        return None
    environment = {
        "UV_NO_CONFIG": "1",
        "UV_INDEX_STRATEGY": "unsafe-best-match",
    }  # pip's way with two indexes
    for key, value in settings.items():
        if key == "find-links":  # pip passes over a folder that is not there
            value = ",".join(
                link for link in value.split() if "://" in link or Path(link).expanduser().exists()
            )
        if value := " ".join(value.split()):
            environment |= dict.fromkeys(UV_VARIABLES.get(key, ()), value)
    return environment


def succeeds(*arguments: str, environment: dict[str, str] | None = None) -> bool:
    return subprocess.run([sys.executable, *arguments], env=os.environ | (environment or {})).returncode == 0


def add_pip() -> bool:
    """Unpack the pip that comes with Python. `ensurepip` takes ten seconds, compiling all of pip and setuptools."""
    folders = (
        sysconfig.get_config_var("WHEEL_PKG_DIR"),
        Path(sysconfig.get_path("stdlib"), "ensurepip/_bundled"),
    )
    wheels = [wheel for folder in folders if folder for wheel in Path(folder).glob("pip-*.whl")]
    if not wheels:
        return succeeds("-m", "ensurepip", "--default-pip")
    for name in ("pip", "pip3"):
        command = Path(sysconfig.get_path("scripts"), name)
        command.write_text('#!/bin/sh\nexec "$(dirname "$0")/python" -m pip "$@"\n')
        command.chmod(0o755)
    with TemporaryDirectory(dir=sys.prefix) as scratch:  # so that an interruption leaves no half of a pip
        shutil.unpack_archive(wheels[0], scratch, "zip")
        for folder in sorted(Path(scratch).iterdir(), reverse=True):
            folder.rename(Path(sysconfig.get_path("purelib"), folder.name))
    return True


def install(arguments: list[str]) -> bool:
    pip = ("-m", "pip", "install", "--disable-pip-version-check", *PINNED)
    listed = subprocess.run([sys.executable, "-m", "pip", "config", "list"], capture_output=True, text=True)
    environment = None if listed.returncode else uv_environment(settings_in(listed.stdout))
    if environment and (find_spec("uv") or succeeds(*pip, "--no-compile", "--only-binary", "uv", "uv")):
        uv = ("-m", "uv", "pip", "install", "--python", sys.executable, *PINNED)
        if succeeds(*uv, "--editable", *arguments, environment=environment):
            return True
        print("uv failed, so pip will try.", file=sys.stderr)
    return succeeds(*pip, "--editable", *arguments)


if __name__ == "__main__":
    os.environ["RAILCAB_COMPILE"] = (
        "0"  # an editable install is plain anyway; this saves fetching mypyc for it
    )
    if not (find_spec("pip") or add_pip()):
        sys.exit("This Python has no pip to give an environment. On Debian and Ubuntu, install python3-venv.")
    sys.exit(not install(sys.argv[1:]))
