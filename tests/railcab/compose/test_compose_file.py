"""`railcab compose`, and what a container makes of the file. No Docker engine is needed."""

import subprocess
import sys

import pytest
import yaml

from railcab import cli
from railcab.bus.address import parse_url
from railcab.bus.topics import level
from railcab.compose import launch
from railcab.compose.environment import pack_scenario, unpack_scenario
from railcab.reading.errors import InputError
from railcab.scenario import builtin_names, load_scenario
from tests.railcab.compose.stack import compose_command, plain_environment
from tests.railcab.compose.stand_in import CHECKOUT, call

IDS = ["Zoë", "1e3", "no", "A_", "world-2", "列車", "007"]
ODD = {
    "name": "$HOME ${X:?} $$ `id` %s",
    "description": 'It\'s "quoted": # costs $5 \\ 🚆',
    "duration": 5,
    "track": "paderborn",
    "vehicles": [{"id": name, "position": 300 - 20 * n} for n, name in enumerate(IDS)],
}


def compose(capsys, *arguments):
    assert cli.main(["compose", *map(str, arguments)]) == 0
    return capsys.readouterr().out


@pytest.fixture
def odd(tmp_path):
    path = tmp_path / "odd.yaml"
    path.write_text(yaml.safe_dump(ODD))
    return path


def carried(services, folder):
    """The scenario that the world is given, once Compose has turned each $$ into $."""
    text = unpack_scenario(services["world"]["environment"])
    assert "$" not in text.replace("$$", "")
    (folder / "carried.yaml").write_text(text.replace("$$", "$"), encoding="utf-8")
    return load_scenario(folder / "carried.yaml")


def test_the_committed_file_is_the_generated_one(capsys):
    committed = (CHECKOUT / "docker-compose.yml").read_text()
    assert compose(capsys) == committed, "run `railcab compose > docker-compose.yml`"


def test_odd_names_stay_text(capsys, odd, tmp_path):
    text = compose(capsys, odd, "--set", "radio.loss=0.2", "--seed", "9")
    services = yaml.safe_load(text)["services"]
    assert text.isascii()
    assert carried(services, tmp_path) == load_scenario(odd, seed=9, overrides=["radio.loss=0.2"])
    assert "RAILCAB_SCENARIO" not in services["world"]["environment"]
    cabs = [service for name, service in services.items() if name.startswith("cab")]
    assert [cab["command"][1] for cab in cabs] == IDS
    logins = [parse_url(cab["command"][2].removeprefix("--broker=")).username for cab in cabs]
    assert logins == services["broker"]["command"] == list(map(level, IDS))
    for number, cab in enumerate(cabs, 1):
        [volume] = cab["volumes"]
        assert volume.replace("/login:ro", f"/logins/cab-{number}") in services["broker"]["volumes"]


def test_compose_reads_the_file_outside_the_checkout(capsys, odd, tmp_path, monkeypatch):
    if (command := compose_command()) is None:
        pytest.skip("Compose is not installed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAILCAB_SOURCE", raising=False)
    assert cli.main(["compose", str(odd)]) == 0
    text, note = capsys.readouterr()
    assert "RAILCAB_SOURCE" in note
    (tmp_path / "docker-compose.yml").write_text(text)
    environment = plain_environment() | {"RAILCAB_SOURCE": str(CHECKOUT)}
    services = yaml.safe_load(call(*command, "config", env=environment))["services"]
    assert services["world"]["build"]["context"] == str(CHECKOUT)
    assert carried(services, tmp_path) == load_scenario(odd)  # `config` doubles each $ again


def test_a_changed_built_in_scenario_is_carried(capsys, tmp_path):
    services = yaml.safe_load(compose(capsys, "approach", "--seed", "0"))["services"]
    assert carried(services, tmp_path) == load_scenario("approach", seed=0)


def test_a_long_scenario_fits_into_a_process_environment():
    text = "🚆 $\n" * 140_000
    script = (
        "import os, railcab.compose.environment as e; os.write(1, e.unpack_scenario(os.environ).encode())"
    )
    environment = plain_environment() | pack_scenario(text)
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True)
    assert done.stdout.decode() == text
    with pytest.raises(InputError, match="can carry"):
        pack_scenario(text * 2)


def test_a_bad_scenario_prints_no_file(capsys):
    assert cli.main(["compose", "convoy", "--set", "vehicles.a.position=41"]) == 2
    assert capsys.readouterr().out == ""


class Idle(Exception):
    pass


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Starts a container's command, and returns the command line, status or health that it comes to."""

    def sleep(_):
        raise Idle

    def start(choice, cabs, *arguments):
        monkeypatch.setenv("RAILCAB_SCENARIO", choice)
        monkeypatch.setenv("RAILCAB_CABS", cabs)
        try:
            return launch.main(arguments)
        except Idle:
            return "healthy" if (tmp_path / "well").exists() else "unhealthy"

    monkeypatch.setattr(launch, "HEALTH_FILE", str(tmp_path / "well"))
    monkeypatch.setattr(launch.os, "execv", lambda _, argv: argv[3:-2])
    monkeypatch.setattr(launch.time, "sleep", sleep)
    return start


@pytest.mark.parametrize("choice", ["", "approach"])
def test_the_variable_picks_the_scenario(start, choice):
    assert start(choice, "a b c", "world", "convoy") == ["node", "world", choice or "convoy"]
    assert start(choice, "a b c", "cab", "b") == ["node", "cab", "b"]


def test_a_spare_cab_idles_in_good_health(start):
    assert start("approach", "a b c", "cab", "c") == "healthy"


@pytest.mark.parametrize(("choice", "cause"), [("convoy", "container for c"), ("x.yaml", builtin_names()[0])])
def test_a_scenario_that_does_not_fit_is_refused(start, capsys, choice, cause):
    assert start(choice, "a b", "world", "approach") == 2
    message = capsys.readouterr().err
    assert cause in message
    assert "`railcab compose SCENARIO" in message
    assert start(choice, "a b", "control_room") == "unhealthy"


def test_a_modems_port_is_mapped_into_its_container_alone(capsys):
    assert cli.main(["compose", "convoy", "--set", "modems.ports={a: /dev/ttyUSB0, b: /dev/ttyUSB1}"]) == 0
    services = yaml.safe_load(capsys.readouterr().out)["services"]
    mapped = {name: service["devices"] for name, service in services.items() if "devices" in service}
    assert mapped == {"cab-a": ["/dev/ttyUSB0:/dev/ttyUSB0"], "cab-b": ["/dev/ttyUSB1:/dev/ttyUSB1"]}
    assert cli.main(["compose", "convoy", "--set", "modems.ports={a: virtual, b: virtual}"]) == 2
    assert "virtual" in capsys.readouterr().err
