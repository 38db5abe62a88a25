"""The compiled build gives the traces of the source."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import railcab
from railcab.scenario import builtin_names
from tests.test_install import CHECKOUT, LEFTOVERS

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Runs the compiled copy's command line."""
    pytest.importorskip("mypyc")
    folder = tmp_path_factory.mktemp("compiled")
    shutil.copytree(CHECKOUT, folder / "source", ignore=LEFTOVERS)
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        *offline,
        "--target",
        folder / "copy",
        folder / "source",
    ]
    subprocess.run(install, env=os.environ | {"RAILCAB_COMPILE": "1"}, check=True)

    def command(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder / "copy")}
        line = [sys.executable, "-m", "railcab", *arguments]
        return subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True).stdout

    assert "(compiled)" in command("--version")
    return command


@pytest.mark.parametrize("name", builtin_names())
def test_the_same_digest_over_mqtt(compiled, name, tmp_path):
    compiled("run", name, "--no-report", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["digest"] == railcab.run(name, "inproc").summary["digest"]
