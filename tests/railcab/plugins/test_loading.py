"""How controllers are found and named, and what is said when they cannot be."""

import sys
from pathlib import Path

import pytest
import yaml

import railcab
from railcab.plugins import load_plugins
from railcab.scenario import load_scenario
from tests.railcab.plugins.samples import EXAMPLE, doing, trio, write

METHOD = "    def acceleration(self, s):\n        return 0\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ndef f(:\n", "mine.py:2: SyntaxError"),
        ("import json\n\njson.loads('{')\n", "mine.py:3: JSONDecodeError"),
        ("import sys\nsys.exit(0)\n", "mine.py:2: SystemExit"),
        ("import mine\n", "cannot import its neighbours"),
        ("from railcab_node.controllers import BrakingDistance\n", "defines no controller"),
        ("class BrakingDistance:\n" + METHOD, "mine.py:2: 'braking_distance' is the name of a built-in"),
        (f"class Mine:\n{METHOD}class B:\n    name = 'mine'\n{METHOD}", "defined at mine.py:2 too"),
        ("class Mine:\n    def __init__(self, k): ...\n" + METHOD, "give the parameter 'k' a default"),
        ("import railcab\nclass Mine:\n    k = railcab.parameter(1, 0, 2)\n" + METHOD, "Put @dataclass"),
        ("\0", "mine.py"),
    ],
)
def test_a_file_that_does_not_load_is_bad_input(cli, text, message):
    status, _, err = cli(f"run trio.json --out out --plugin {write(text)}")
    assert status == 2 and message in err and "Traceback" not in err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "command", ["check trio.json", "campaign safety", "compose", "node cab a", "node world trio.json"]
)
def test_every_command_reads_its_plugins(cli, command):
    status, _, err = cli(f"{command} --plugin gone.py")
    assert status == 2 and "gone.py: cannot read this plug-in" in err


def test_names_and_parameters():
    text = f"""from __future__ import annotations
from dataclasses import dataclass
class _Base:
{METHOD}
class MyPIDLoop(_Base):
    def __init__(self, gain: float = 1, order=2, table=None): ...
@dataclass(slots=True)
class Other(_Base):
    name: str = "chosen"
"""
    with load_plugins([write(text), "./mine.py"]).in_use() as plugins:
        assert plugins.describe()[0]["controllers"] == ["my_pid_loop", "chosen"]
        choice = load_scenario(trio({"name": "my_pid_loop", "gain": 0.5})).convoy.controller.build()
    assert choice.parameters == {"gain": 0.5, "order": 2}


@pytest.mark.parametrize(
    ("keys", "message"), [({"headway": "6 s"}, "headway"), ({"hedway": 1}, "Did you mean 'headway'")]
)
def test_parameters_are_checked(keys, message):
    with pytest.raises(railcab.InputError, match=message):
        railcab.run(trio({"name": "time_gap", **keys}), "inproc", plugins=EXAMPLE)


@pytest.mark.parametrize("name", ["mine", "mine.py", "./mine.py", "mine:Mine", "mine.Mine"])
def test_a_scenario_alone_runs_no_code(name, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    write("open('ran', 'w').close()\nclass Mine:\n" + METHOD)
    with pytest.raises(railcab.InputError, match="--plugin FILE"):
        railcab.run(trio(name), "inproc")
    assert not Path("ran").exists()


def test_a_class_serves_one_call_in_this_process():
    class Mine:
        def acceleration(self, situation):
            return -1.0

    result = railcab.run(trio("mine"), "inproc", plugins=[Mine])
    assert result.trace["speed"].iloc[-1] < 3
    with pytest.raises(railcab.InputError, match="unknown controller"):
        railcab.run(trio("mine"), "inproc")
    with pytest.raises(railcab.InputError, match='mode="inproc"'):
        railcab.run(trio("mine"), "mqtt", plugins=[Mine])


def test_entry_points_load_only_when_named(monkeypatch):
    Path("site/lab-1.0.dist-info").mkdir(parents=True)
    write("Name: lab\nVersion: 1.0\n", "site/lab-1.0.dist-info/METADATA")
    points = "[railcab.controllers]\ngood = lab_good:Mine\nbad = lab_bad:Mine\n"
    write(points, "site/lab-1.0.dist-info/entry_points.txt")
    doing("return 0", "site/lab_good.py")
    write("\n1 / 0\n", "site/lab_bad.py")
    monkeypatch.syspath_prepend(Path("site").absolute())
    summary = railcab.run(trio("good"), "inproc").summary
    del sys.modules["lab_good"]
    assert (summary["verdict"], summary["plugins"][0]["package"]) == ("pass", "lab 1.0")
    with pytest.raises(railcab.InputError, match=r"lab_bad\.py:2: ZeroDivisionError"):
        railcab.run(trio("bad"), "inproc")


def test_compose_mounts_the_file_read_only_where_it_is_needed(cli):
    write("print('hello: [')\nclass Mine:\n" + METHOD)
    status, out, err = cli("compose trio.json --plugin mine.py")
    assert status == 0 and "hello" in err
    mount = f"{Path.cwd()}/mine.py:/plugins/1/mine.py:ro"
    having = {name: s for name, s in yaml.safe_load(out)["services"].items() if mount in s["volumes"]}
    assert set(having) == {"world", "cab-a", "cab-b", "cab-c"}
    assert all("--plugin=/plugins/1/mine.py" in service["command"] for service in having.values())
