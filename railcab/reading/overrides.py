"""Setting one value of a tree by its dotted path, as `--set` does."""

from collections.abc import Iterator, Mapping, Sequence

from railcab.reading.errors import InputError
from railcab.reading.hints import show, suggest
from railcab.reading.parsing import parse_yaml
from railcab.reading.tree import MAX_DEPTH, Node, from_python

Overrides = Sequence[str] | Mapping[str, object]


def parse_overrides(overrides: Overrides) -> Iterator[tuple[list[str], Node]]:
    """Each path with its value. Text has the form PATH=VALUE, where the value is YAML."""
    if isinstance(overrides, Mapping):
        for path, value in overrides.items():
            place = f"override {path}"
            yield _split(str(path), place), from_python(value, place)
    else:
        yield from map(_parse, [overrides] if isinstance(overrides, str) else overrides)


def _parse(assignment: str) -> tuple[list[str], Node]:
    place = f"--set {assignment if assignment.isprintable() else repr(assignment)}"
    path, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"{place}: expected PATH=VALUE, such as vehicles.a.charge=0.2.")
    return _split(path, place), parse_yaml(text, lambda line: place)


def _split(path: str, place: str) -> list[str]:
    keys = [key.strip() for key in path.split(".")]
    if not all(keys) or len(keys) > MAX_DEPTH:
        raise InputError(f"{place}: expected a dotted path, such as vehicles.a.charge.")
    return keys


def override(node: Node, path: Sequence[str], value: Node, named: Mapping[str, str]) -> Node:
    """A copy of `node` with `value` at `path`. Under a key of `named`, text is short for {named[key]: text}."""
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(node.value, list):
        items = list(node.value)
        index = _index(items, key, value.place)
        items[index] = override(items[index], rest, value, named)
        return Node(items, node.place)
    if node.value is None:
        node = Node({}, value.place)
    if not isinstance(node.value, dict):
        raise InputError(f"{value.place}: {show(node.value)} is a single value, and has no {key!r} to set.")
    child = node.get(key) or Node(None, value.place)
    if key in named and isinstance(child.value, str):
        child = Node({named[key]: child}, child.place)
    return node.with_key(key, override(child, rest, value, named))


def _index(items: list[Node], key: str, place: str) -> int:
    """Items go by their ids if they have any, and else by number from 0."""
    ids = {str(label.value): i for i, item in enumerate(items) if (label := item.get("id")) is not None}
    known = ids or {str(i): i for i in range(len(items))}
    if key not in known:
        advice = suggest(key, known) if known else "It is empty: set the whole list."
        raise InputError(f"{place}: the list has no {'id' if ids else 'item'} {key!r}. {advice}")
    return known[key]
