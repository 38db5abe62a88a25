"""Finding and reading a campaign file, and loading its scenario with the values that it sets."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railcab.reading.errors import InputError
from railcab.reading.hints import show, suggest
from railcab.reading.parsing import read_tree
from railcab.reading.tree import Node, from_python
from railcab.scenario import Scenario, builtin_names, load_scenario

Source = str | os.PathLike[str] | Mapping[str, Any]

_BUILTIN = {path.stem: path for path in sorted(Path(__file__).with_name("builtin").glob("*.yaml"))}


def open_campaign(source: Source) -> tuple[Node, Path]:
    """The campaign's tree, and the folder from which its own paths start."""
    if isinstance(source, Mapping):
        return from_python(source, "campaign"), Path()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A campaign is a built-in name, a path or a mapping, not {show(source)}.")
    path = _BUILTIN[source] if isinstance(source, str) and source in _BUILTIN else Path(source)
    if not os.path.lexists(path):
        raise InputError(
            f"{path}: there is no such file or built-in campaign. {suggest(path.name, _BUILTIN)}"
        )
    root = read_tree(path)
    if not isinstance(root.value, dict):
        raise InputError(
            f"{root.place}: expected a campaign with the key 'scenario' or 'random', but found {show(root.value)}."
        )
    if root.get("name") is None:
        stem = "".join(character if character.isprintable() else "_" for character in path.stem)
        root = root.with_key("name", Node(stem, root.place))
    return root, path.parent


@dataclass(frozen=True, slots=True)
class Setting:
    """A value for a dotted path of the scenario, and where it was written."""

    path: str
    value: object
    place: str


def setting(path: str, node: Node, folder: Path) -> Setting:
    return Setting(path, _anchored(path.rpartition(".")[2], node.plain(), folder), node.place)


def settings(node: Node | None, folder: Path) -> list[Setting]:
    """One for each key of a mapping."""
    entries = node.value if node is not None and isinstance(node.value, dict) else {}
    return [setting(path, value, folder) for path, value in entries.items()]


def locate_scenario(node: Node, folder: Path) -> str | Path:
    name = str(node.value).strip()
    if name in builtin_names():
        return name
    if not os.path.lexists(folder / name):
        raise InputError(
            f"{node.place}: scenario: there is no built-in scenario {show(name)}, nor a file {folder / name}. "
            f"{suggest(name, builtin_names())}"
        )
    return folder / name


def load_with(source: Source, changes: Sequence[Setting], place: str) -> Scenario:
    """The scenario after `changes`. Errors name the place of a change, or `place` for a mapping."""
    last: dict[str, Setting] = {}
    for change in changes:
        last.pop(change.path, None)
        last[change.path] = change
    try:
        return load_scenario(source, overrides={path: change.value for path, change in last.items()})
    except InputError as error:
        places = {f"override {path}": change.place for path, change in last.items()} | {"scenario": place}
        lines = (line.partition(": ") for line in str(error).splitlines())
        raise InputError("\n".join(places.get(at, at) + colon + text for at, colon, text in lines)) from None


def names_file(value: object) -> bool:
    """Whether any text in a setting's value is the path of a file here."""
    if isinstance(value, dict | list):
        return any(map(names_file, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) and os.path.isfile(value.strip())  # noqa: PTH113 - this raises for no name


def _anchored(key: str, value: object, folder: Path) -> object:
    """`value`, with the files that it names starting from `folder`."""
    if isinstance(value, dict):
        return {name: _anchored(name, item, folder) for name, item in value.items()}
    if isinstance(value, list):
        return [_anchored(key, item, folder) for item in value]
    if (
        isinstance(value, str)
        and key.rpartition(".")[2] in ("trace", "track", "type", "file")
        and Path(value.strip()).suffix
    ):
        return str(folder / value.strip())
    return value
