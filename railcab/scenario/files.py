"""Loading a scenario from wherever the user has it, and writing one that stands alone."""

import contextlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from railcab.errors import InputError
from railcab.reading.hints import show, suggest
from railcab.reading.overrides import Overrides, override, parse_overrides
from railcab.reading.parsing import read_tree
from railcab.reading.schema import Model, Problem, validate
from railcab.reading.tree import Node, from_python
from railcab.scenario.catalogue import builtin_names, builtin_path
from railcab.scenario.consistency import check_events
from railcab.scenario.events import ScenarioEvent, TaggedEvent
from railcab.scenario.model import Scenario
from railcab.scenario.radio_trace import read_radio_trace
from railcab.scenario.tracks import TRACKS

Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario

_NAMED = ("controller", "type")  # keys that take a name, or a mapping with `name`
_SUFFIXES = (".yaml", ".yml", ".json")


class _Addition(Model):
    events: list[TaggedEvent]


def load_scenario(source: Source, *, seed: int | None = None, overrides: Overrides = ()) -> Scenario:
    """Validate a built-in scenario, a file, a mapping or a scenario, after `overrides`. Raises InputError."""
    root, folder = _open(source)
    for path, value in parse_overrides(overrides):
        if path[0] == "track" and len(path) > 1:
            root = _inline_track(root, folder)
        root = override(root, path, value, _NAMED)
    if seed is not None:
        root = root.with_key("seed", Node(seed, f"--seed {seed}"))
    return validate(Scenario, _inline_traces(_inline_track(root, folder), folder))


def load_event(scenario: Scenario, keys: Mapping[str, Any]) -> ScenarioEvent:
    """Validate one more event for a scenario. Raises InputError."""
    try:
        (event,) = validate(_Addition, from_python({"events": [keys]}, "command")).events
        check_events([event], scenario.vehicles, scenario.track.build())
    except Problem as problem:
        raise InputError(str(problem)) from None
    except InputError as error:
        raise InputError(re.sub(r"(?m)^command: events\.0(\.|: )", "", str(error))) from None
    return event


def dump_scenario(scenario: Scenario) -> str:
    """YAML with every default and the track spelt out. Loading it gives the same scenario, bit for bit."""
    data = scenario.model_dump(by_alias=True, exclude_none=True)
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(
        data, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )


def _open(source: Source) -> tuple[Node, Path]:
    """The scenario's tree, and the folder from which its own paths start."""
    if isinstance(source, Mapping | Scenario):
        return from_python(source, "scenario"), Path()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A scenario is a built-in name, a path or a mapping, not {show(source)}.")
    path = builtin_path(source) if isinstance(source, str) and source in builtin_names() else Path(source)
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, this raises for no name
        raise InputError(f"{path}: this is a folder. To repeat a run, give {path / 'scenario.yaml'}.")
    if (advice := _missing(path, builtin_names())) is not None:
        raise InputError(f"{path}: there is no such file or built-in scenario. {advice}")
    root = read_tree(path)
    if not isinstance(root.value, dict):
        raise InputError(
            f"{root.place}: expected a scenario with the keys track, vehicles and duration, but found "
            f"{show(root.value)}. `railcab scenarios convoy` prints one to start from."
        )
    if root.get("name") is None:
        stem = "".join(character if character.isprintable() else "_" for character in path.stem)
        root = root.with_key("name", Node(stem, root.place))
    return root, path.parent


def _inline_track(root: Node, folder: Path) -> Node:
    track = root.get("track")
    if track is None or not isinstance(track.value, str):
        return root
    name = track.value.strip()
    if name in TRACKS:
        return root.with_key("track", from_python(TRACKS[name], track.place))
    path = _locate(track, folder)
    if (advice := _missing(path, list(TRACKS))) is not None:
        raise InputError(
            f"{track.place}: track: there is no built-in track {show(name)}, nor a file {path}. {advice}"
        )
    content = read_tree(path)
    if not isinstance(content.value, dict):
        raise InputError(
            f"{content.place}: expected a track with the key 'segments', but found {show(content.value)}."
        )
    return root.with_key("track", content)


def _inline_traces(root: Node, folder: Path) -> Node:
    events = root.get("events")
    if events is None or not isinstance(events.value, list):
        return root
    inlined = []
    for event in events.value:
        trace = event.get("trace")
        if trace is not None and isinstance(trace.value, str):
            path = _locate(trace, folder)
            if _missing(path, []) is not None:
                raise InputError(f"{trace.place}: trace: there is no file {path}.")
            event = event.with_key("trace", from_python(read_radio_trace(path), str(path)))
        inlined.append(event)
    return root.with_key("events", Node(inlined, events.place))


def _locate(name: Node, folder: Path) -> Path:
    """A path in a scenario starts from its folder, and one on a command line from the current folder."""
    return (Path() if name.place.startswith(("--set ", "override ")) else folder) / str(name.value).strip()


def _missing(path: Path, builtins: list[str]) -> str | None:
    """A suggestion if there is no such file. Any other trouble is reported when it is read."""
    with contextlib.suppress(OSError, ValueError):
        if not path.exists():
            nearby = sorted(other.name for other in path.parent.glob("*") if other.suffix in _SUFFIXES)
            return suggest(path.name, builtins + nearby)
    return None
