"""The compose file for a scenario. It keeps to what both Compose v2 and docker-compose 1.29 read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml

from railcab.bus.topics import level
from railcab.compose.environment import CABS, CHOICE, HEALTH_FILE, SCENARIO_FILE, pack_scenario
from railcab.reading.errors import InputError
from railcab.scenario import Scenario, dump_scenario
from railcab_core.messages.radio import CONTROL_ROOM, TRACK

MAX_CABS = 1000  # the logins that broker/Dockerfile has room for; a Linux bridge joins 1,023 containers

Service = dict[str, Any]

_HEADER = """\
# Written by `railcab compose`. Start it with `docker compose up`, and end it with `docker compose down`.
# It builds its images from a RailCab checkout: keep it in one, or set RAILCAB_SOURCE to one's path.
# docs/containers.md there explains the variables, and how to fetch the run folder.
"""
_SOURCE = "${RAILCAB_SOURCE:-.}"
_PAGE = "${RAILCAB_PAGE_HOST:-127.0.0.1}:${RAILCAB_PAGE_PORT:-8080}"
# Not 1883, which a Mosquitto on the host may hold.
_BROKER = "${RAILCAB_BROKER_HOST:-127.0.0.1}:${RAILCAB_BROKER_PORT:-11883}"


@dataclass(frozen=True, slots=True)
class _Node:
    """One container. What only this node needs, such as `ports`, goes in `extra`."""

    name: str
    service: str
    place: str  # of its password, under /logins in the broker
    arguments: list[str]
    extra: Service


def compose_file(scenario: Scenario, builtin: str | None, plugins: Sequence[Path] = ()) -> str:
    """`builtin` names the scenario if it is an unchanged built-in one. Any other is carried in the file."""
    cabs = [vehicle.id for vehicle in scenario.vehicles]
    if len(cabs) > MAX_CABS:
        raise InputError(
            f"vehicles: a stack has room for {MAX_CABS:,} cabs, and this scenario has {len(cabs):,}. "
            "Use `railcab run --mode inproc`."
        )
    shared = _node_defaults(cabs, choice=builtin is not None)
    nodes = [
        _with_plugins(_world(scenario, builtin, shared), plugins),
        _control_room(),
        _Node(TRACK, TRACK, TRACK, [TRACK], {}),
    ]
    nodes += [_with_plugins(_cab(name, number), plugins) for number, name in enumerate(cabs, 1)]
    services = {node.service: _service(node, shared) | _modem(scenario, node.name) for node in nodes}
    volumes = ["runs", "login-observer", *(f"login-{node.service}" for node in nodes)]
    document = {
        "x-node": shared,
        "services": {"broker": _broker(nodes, cabs), **services},
        "volumes": {name: {} for name in volumes},
    }
    # Pure ASCII, with escapes, survives any terminal's encoding.
    return _HEADER + yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=False, width=1000)


def _confined(context: str) -> Service:
    # Every service builds, from one cache. A shared `image` would be looked for in a registry first.
    return {
        "build": {"context": context, "args": {"BASE_IMAGE": "${RAILCAB_BASE_IMAGE:-debian:bookworm-slim}"}},
        "init": True,
        "read_only": True,
        "tmpfs": ["/tmp:mode=1777"],
        "cap_drop": ["ALL"],
        "security_opt": ["no-new-privileges:true"],
        "restart": "unless-stopped",
    }


def _broker(nodes: Sequence[_Node], cabs: Sequence[str]) -> Service:
    return _confined(f"{_SOURCE}/broker") | {
        "command": [level(name) for name in cabs],
        "ports": [f"{_BROKER}:1883"],
        "volumes": [
            "login-observer:/logins/observer",
            *(f"login-{node.service}:/logins/{node.place}" for node in nodes),
        ],
        "healthcheck": _healthcheck("mosquitto_sub -E -t railcab/health", "3s"),  # the nodes wait for it
    }


def _node_defaults(cabs: Sequence[str], *, choice: bool) -> Service:
    environment = {"RAILCAB_BROKER_PASSWORD_FILE": "/login/password"}
    if choice:  # a variable left over in a shell must not replace a user's own scenario
        environment |= {CHOICE: f"${{{CHOICE}:-}}", CABS: " ".join(cabs)}
    return _confined(_SOURCE) | {
        "entrypoint": ["python", "-m", "railcab.compose.launch"],
        "environment": environment,
        "depends_on": {"broker": {"condition": "service_healthy"}},
        "healthcheck": _healthcheck(f"find {HEALTH_FILE} -newermt '5 seconds ago' | grep -q .", "10s"),
    }


def _healthcheck(command: str, interval: str) -> Service:
    return {"test": command, "interval": interval, "timeout": "10s", "retries": 2, "start_period": "60s"}


def _world(scenario: Scenario, builtin: str | None, shared: Service) -> _Node:
    extra: Service = {
        "volumes": ["runs:/data/runs"],
        "restart": "no",  # that would begin another run
        "stop_grace_period": "5m",  # at most, for the report
    }
    if builtin is None:
        parts = pack_scenario(dump_scenario(scenario))
        extra["environment"] = shared["environment"] | {k: v.replace("$", "$$") for k, v in parts.items()}
    return _Node("world", "world", "world", ["world", builtin or SCENARIO_FILE, "--endless"], extra)


def _control_room() -> _Node:
    arguments = [CONTROL_ROOM, "--host=0.0.0.0", "--port=8080", f"--public-url=http://{_PAGE}"]
    return _Node(CONTROL_ROOM, CONTROL_ROOM, CONTROL_ROOM, arguments, {"ports": [f"{_PAGE}:8080"]})


def _cab(name: str, number: int) -> _Node:
    # A service's name goes into its image's, which allows less than an id does.
    service = f"cab-{name}" if re.fullmatch(r"[a-z0-9]+([_-][a-z0-9]+)*", name) else f"cab_{number}"
    return _Node(name, service, f"cab-{number}", ["cab", name], {})


def _with_plugins(node: _Node, plugins: Sequence[Path]) -> _Node:
    """Each file is mounted read-only, in a folder of its own, as two may have one name."""
    arguments, volumes = list(node.arguments), list(node.extra.get("volumes", ()))
    for number, path in enumerate(plugins, 1):
        if ":" in str(path):
            raise InputError(
                f"{path}: Docker cannot mount a path with ':' in it. Move or rename the plug-in."
            )
        inside = f"/plugins/{number}/{path.name}"
        arguments.append(f"--plugin={inside}".replace("$", "$$"))
        volumes.append(f"{path}:{inside}:ro".replace("$", "$$"))
    return replace(node, arguments=arguments, extra=node.extra | {"volumes": volumes}) if plugins else node


def _modem(scenario: Scenario, name: str) -> Service:
    """The host's port, under the same name in the container."""
    modems = scenario.modems
    if modems is not None and modems.virtual:
        raise InputError(
            "modems.ports: containers cannot share virtual modems. Name real ports, or use `railcab run`."
        )
    if modems is None or name not in modems.ports:
        return {}
    port = modems.ports[name].replace("$", "$$")
    if ":" in port:
        raise InputError(
            f"modems.ports.{name}: Docker cannot map a port with ':' in its name. Use another name for it."
        )
    return {"devices": [f"{port}:{port}"], "group_add": ["${RAILCAB_MODEM_GROUP:-dialout}"]}


def _service(node: _Node, shared: Service) -> Service:
    login = quote(level(node.name), safe="")  # the login is the topic level, and a URL encodes it again
    return {
        _Merge("<<"): shared,
        "command": [*node.arguments, f"--broker=mqtt://{login}@broker"],
        **node.extra,
        "volumes": [f"login-{node.service}:/login:ro", *node.extra.get("volumes", ())],
    }


class _Merge(str):
    """YAML's merge key."""


class _Dumper(yaml.SafeDumper):
    def generate_anchor(self, node: yaml.Node) -> str:
        return "node"  # nothing else stands twice

    def represent_merge(self, key: _Merge) -> yaml.Node:
        return self.represent_scalar("tag:yaml.org,2002:merge", str(key))

    def represent_text(self, text: str) -> yaml.Node:
        # Compose v2 takes more for a number or a flag than PyYAML knows to quote, such as 1e3 and y.
        style = "|" if "\n" in text else None if re.fullmatch(r"[A-Za-z][\w.-]+", text) else '"'
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_items(self, items: list[str]) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=len(str(items)) < 80)


_Dumper.add_representer(_Merge, _Dumper.represent_merge)
_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)
