"""Installed from a wheel and from a git URL, RailCab runs outside its checkout. Nothing is downloaded."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
PACKAGES = ("railcab", "railcab_core", "railcab_node", "track_node", "control_room")
# What an earlier build left behind could hide a file that the packaging forgets.
LEFTOVERS = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "runs", "venv")


def call(*command: object, cwd: Path, **variables: str) -> str:
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GIT_", "RAILCAB_"))}
    environment |= variables
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source: Path, **variables: str) -> str:
    """By way of an sdist, as for a release."""
    call(sys.executable, "-m", "build", "--no-isolation", cwd=source, **variables)
    [built] = source.glob("dist/*.whl")
    return str(built)


def plain_wheel(source: Path) -> str:
    return wheel(source, RAILCAB_COMPILE="0")


def git_url(source: Path) -> str:
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    shutil.copy(CHECKOUT / ".gitignore", source)
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    call("git", *author, "commit", "-m", "Copy the working tree", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [plain_wheel, git_url])
def test_the_installed_copy_runs_a_convoy(tmp_path, package):
    source, prefix = tmp_path / "source", tmp_path / "environment"
    shutil.copytree(CHECKOUT, source, ignore=LEFTOVERS)
    venv.create(prefix, symlinks=True)
    installed = Path(sysconfig.get_path("purelib", "venv", {"base": str(prefix)}))
    # This lends our dependencies. Their own .pth files, which lead to the checkout, are not followed.
    (installed / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")
    install = (prefix / "bin/python", "-m", "pip", "install", *offline, "--ignore-installed", "--no-compile")
    call(*install, package(source), cwd=tmp_path, CC="false")  # as on a machine with no compiler
    shutil.rmtree(source)
    assert not list(installed.rglob("*.pyc"))

    out = call(prefix / "bin/railcab", "run", "convoy", "--set", "duration=3", cwd=tmp_path)

    assert out.startswith("PASS: convoy (mode mqtt")
    [folder] = (tmp_path / "runs").iterdir()
    processes = json.loads((folder / "summary.json").read_text())["processes"]
    assert len({processes[node] for node in ("a", "b", "c", "track", "control_room")}) == 5
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")
    # Python leaves bytecode beside what it imports, which shows whose code ran.
    assert [name for name in PACKAGES if not (installed / name / "__pycache__").is_dir()] == []
