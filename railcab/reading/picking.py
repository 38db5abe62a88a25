"""Taking values from a tree in another tool's format, which may hold more than we need."""

from railcab.reading.errors import InputError
from railcab.reading.hints import show
from railcab.reading.quantities import Range
from railcab.reading.tree import Node


def entries(node: Node, what: str) -> dict[str, Node]:
    """A mapping, without its empty values."""
    if not isinstance(node.value, dict):
        raise InputError(f"{node.place}: {what}: expected a mapping, but found {show(node.value)}.")
    return {key: child for key, child in node.value.items() if child.value is not None}


def need(node: Node, key: str, what: str) -> Node:
    found = entries(node, what)
    if key not in found:
        raise InputError(f"{node.place}: {what}: the key {key!r} is missing. Add it.")
    return found[key]


def items(node: Node, what: str, least: int = 1) -> list[Node]:
    if not isinstance(node.value, list):
        raise InputError(f"{node.place}: {what}: expected a list, but found {show(node.value)}.")
    if len(node.value) < least:
        raise InputError(
            f"{node.place}: {what}: expected a list of at least {least}, but it has {len(node.value)}."
        )
    return node.value


def row(node: Node, what: str, *names: str) -> list[Node]:
    """A list with one cell for each of `names`."""
    if not isinstance(node.value, list) or len(node.value) != len(names):
        found = f"a list of {len(node.value)}" if isinstance(node.value, list) else show(node.value)
        raise InputError(f"{node.place}: {what}: expected [{', '.join(names)}], but found {found}.")
    return node.value


def number(node: Node, what: str, allowed: Range, unit: str = "") -> float:
    """In SI. `unit` is that of a number which has none of its own."""
    value = node.value
    if unit and isinstance(value, str) and value.strip().rstrip(".")[-1:].isdigit():
        value = f"{value} {unit}"
    try:
        return allowed.as_written(value)
    except ValueError as error:
        raise InputError(f"{node.place}: {what}: {error}") from None


def label(*candidates: Node | None) -> str:
    """The first that is text, fit to print. Empty if none is."""
    texts = (node.value for node in candidates if node is not None and isinstance(node.value, str))
    return printable(next(texts, ""))


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text).strip()
