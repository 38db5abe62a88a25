"""The default build is compiled, and gives the traces of the source. It is built once for all these tests."""

import json
import shutil
import sys

import pytest

import railcab
from railcab.runners.build import source_hash
from railcab.scenario import builtin_names
from tests.test_install import CHECKOUT, LEFTOVERS, call, wheel

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Runs Python in a folder that holds the installed wheel and the test of the digests."""
    source, folder = tmp_path_factory.mktemp("checkout") / "source", tmp_path_factory.mktemp("compiled")
    shutil.copytree(CHECKOUT, source, ignore=LEFTOVERS)
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--target",
        folder,
        wheel(source),
        cwd=folder,
    )
    (folder / "tests").mkdir()
    for file in (CHECKOUT / "tests").glob("*digests.*"):
        shutil.copy(file, folder / "tests")

    def python(*arguments):
        return call(sys.executable, *arguments, cwd=folder, PYTHONPATH=str(folder))

    assert "(compiled)" in python("-m", "railcab", "--version"), "to see why, install with RAILCAB_COMPILE=1"
    return python


@pytest.mark.compiled
def test_the_stored_digests(compiled):
    assert " passed" in compiled("-m", "pytest", "-q", "-n", "2", "tests/test_digests.py")


@pytest.mark.compiled
def test_the_source_is_shipped_unchanged(compiled):
    printed = compiled("-c", "from railcab.runners.build import source_hash; print(source_hash())")
    assert printed.strip() == source_hash()


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.compiled] * (name == "convoy")) for name in builtin_names()],
)
def test_the_same_digest_over_mqtt(compiled, name, tmp_path):
    compiled(
        "-c",
        "import sys, railcab.cli; railcab.cli.main(sys.argv[1:])",
        "run",
        name,
        "--no-report",
        "--out",
        tmp_path,
    )
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["digest"] == railcab.run(name, "inproc").summary["digest"]
