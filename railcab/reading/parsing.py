"""YAML and JSON to a tree. Both go through one builder, so both get its limits and its line numbers."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import yaml

from railcab.reading.errors import InputError
from railcab.reading.text import read_text
from railcab.reading.tree import MAX_DEPTH, Node

MAX_VALUES = 5_000_000  # keys among them; the longest track and the longest trace have 4 million
MAX_REPEATED = 1_000_000  # of those, by aliases; the largest fleet needs half of this to share one type

_TOO_MANY = f"the file passes the limit of {MAX_VALUES:,} values."
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "bool", "map", "seq"))}
_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}\[\]\n]|[^\s,:{}\[\]"]+')
_WEB_SPACE = re.compile("[\u00a0\u2002-\u200a\u202f\u3000]")  # no-break and typographic spaces
_FENCED = re.compile(r"(\s*)```\w* *(\n.*\n)```\s*", re.DOTALL)

_Events = Iterator[tuple[Any, int]]  # a YAML event and its line


def read_tree(path: Path) -> Node:
    """The content of a YAML or JSON file."""
    text = read_text(path)
    # Each of these marks stands before a value, and counting them is far quicker than parsing.
    if sum(map(text.count, (",", ": ", "- "))) > MAX_VALUES:
        raise InputError(f"{path}: {_TOO_MANY}")
    if fenced := _FENCED.fullmatch(text):  # copied from Markdown; the lines keep their numbers
        text = fenced[1] + fenced[2]
    try:
        return _parse(text, path)
    except InputError:
        if not _WEB_SPACE.search(text):
            raise
    # Copied from a web page. This comes second, so that a sound file keeps such spaces in its values.
    return _parse(_WEB_SPACE.sub(" ", text), path)


def _parse(text: str, path: Path) -> Node:
    def place(line: int) -> str:
        return f"{path}:{line}"

    try:
        json.loads(text, parse_int=str, parse_float=str)
    except RecursionError:
        pass  # the builder refuses it, and knows the line
    except json.JSONDecodeError as error:
        if path.suffix.lower() == ".json" and text.strip():
            advice = "Look for a missing or extra comma, quote or bracket."
            if text.startswith(("//", "/*", "#"), error.pos):
                advice = "JSON has no comments: remove this one, or use YAML."
            raise InputError(
                f"{place(error.lineno)}: this is not valid JSON: {error.msg} at column {error.colno}. {advice}"
            ) from None
        return parse_yaml(text, place)
    return _Builder(_json_events(text), place).document()


def parse_yaml(text: str, place: Callable[[int], str]) -> Node:
    """`place` names a line of `text` for the user."""
    try:
        return _Builder(_yaml_events(text), place).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = f"{error.problem}"
        if error.context_mark and error.context_mark.line + 1 != line:
            cause += f" {error.context} that begins on line {error.context_mark.line + 1}"
        advice = "Check the indentation, brackets and quotes, and put a space after each colon."
        if any(re.match(r" *\t", written) for written in text.split("\n")[line - 1 : line]):
            advice = "Indent with spaces, not tabs."
        raise InputError(f"{place(line)}: this is not valid YAML: {cause}. {advice}") from None
    except (yaml.YAMLError, UnicodeError):
        index, odd = next(
            ((i, c) for i, c in enumerate(text) if not (c.isprintable() or c.isspace())), (0, "")
        )
        line = text.count("\n", 0, index) + 1
        raise InputError(f"{place(line)}: YAML does not allow the character {odd!r}. Remove it.") from None


def _yaml_events(text: str) -> _Events:
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent):
            yield event, event.start_mark.line + 1 if event.start_mark else 1


def _json_events(text: str) -> _Events:
    """For valid JSON, some of which (tabs, surrogate pairs) a YAML parser would refuse."""
    line = 1
    for match in _JSON_TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in ("{", "["):
            start = yaml.MappingStartEvent if token == "{" else yaml.SequenceStartEvent
            yield start(None, None, True), line
        elif token in ("}", "]"):
            yield yaml.CollectionEndEvent(), line
        elif token.startswith('"'):
            yield yaml.ScalarEvent(None, None, (False, True), json.loads(token), style='"'), line
        else:
            yield yaml.ScalarEvent(None, None, (True, False), token), line


class _Builder:
    def __init__(self, events: _Events, place: Callable[[int], str]) -> None:
        self._events = events
        self._place = place
        self._anchors: dict[str, tuple[Node, int, int]] = {}  # with its count of values and its height
        self._count = 0
        self._repeated = 0
        self._deepest = 0

    def document(self) -> Node:
        root = Node(None, self._place(1))
        for event, line in self._events:
            node = self._node(event, line, 0)
            if root.value is None:
                root = node
            elif node.value is not None:
                raise InputError(f"{node.place}: a second document begins here. Keep one to a file.")
        return root

    def _node(self, event: Any, line: int, depth: int) -> Node:
        place = self._place(line)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"{place}: *{event.anchor} has no complete &{event.anchor} before it.")
            node, count, height = self._anchors[event.anchor]
            self._repeated += count
            if self._repeated > MAX_REPEATED:
                raise InputError(f"{place}: aliases repeat more than the limit of {MAX_REPEATED:,} values.")
            self._grow(count, depth + height, place)
            return node
        if event.tag not in _TAGS:
            raise InputError(f"{place}: the tag {event.tag} is not supported. Write the plain value.")
        count_before, deepest_before, self._deepest = self._count, self._deepest, 0
        self._grow(1, depth, place)
        if isinstance(event, yaml.MappingStartEvent):
            node = Node(self._mapping(depth + 1), place)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node([child for child, _ in self._children(depth + 1)], place)
        else:
            node = Node(
                None if not (event.style or event.tag) and event.value in _NULLS else event.value, place
            )
        if event.anchor:
            self._anchors[event.anchor] = (node, self._count - count_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _grow(self, count: int, depth: int, place: str) -> None:
        self._count += count
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise InputError(f"{place}: this is nested deeper than the limit of {MAX_DEPTH} levels.")
        if self._count > MAX_VALUES:
            raise InputError(f"{place}: {_TOO_MANY}")

    def _children(self, depth: int) -> Iterator[tuple[Node, int]]:
        for event, line in self._events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield self._node(event, line, depth), line

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        lines: dict[str, int] = {}
        children = self._children(depth)
        for key, line in children:
            if not isinstance(key.value, str):
                raise InputError(f"{key.place}: a key must be a name. Look for a stray colon or bracket.")
            if _WEB_SPACE.search(key.value):  # YAML does not count it as indentation
                raise InputError(f"{key.place}: the key {key.value!r} has a special space. Use a plain one.")
            name = key.value.strip()
            if name in lines:
                raise InputError(
                    f"{key.place}: the key {name!r} is given twice, here and on line {lines[name]}. Keep one."
                )
            lines[name] = line
            entries[name] = Node(next(children)[0].value, key.place)  # a block begins a line below its key
        if (merge := entries.pop("<<", None)) is not None:
            for base in merge.value if isinstance(merge.value, list) else [merge]:
                if not isinstance(base.value, dict):
                    raise InputError(f"{merge.place}: << takes a mapping, such as *name, or a list of them.")
                entries = base.value | entries
        return entries
