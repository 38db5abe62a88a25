"""What differs between scenarios, by the dotted paths that `--set` takes."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from railcab.report.charts import label

ABSENT = "–"
VALUE_LENGTH = 80  # characters
_UNCOMPARED = ("description",)


def read_settings(path: Path) -> dict[str, Any] | None:
    """As written, without validation: a plug-in that it names need not be at hand. None if unreadable."""
    try:
        text = path.read_text(encoding="utf-8")
        loader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        data = yaml.load(text, loader)
    except (OSError, ValueError, yaml.YAMLError):
        return None
    return {k: v for k, v in data.items() if k not in _UNCOMPARED} if isinstance(data, dict) else None


def differences(values: Sequence[Any], path: str = "") -> Iterator[tuple[str, list[str]]]:
    """Each path at which the values differ, with their texts. What only some have is one entry."""
    if all(value == values[0] for value in values):
        return
    parts = [_parts(value) for value in values]
    if any(part is None for part in parts):
        yield path, [_text(value) for value in values]
        return
    tables = [part or {} for part in parts]
    for key in dict.fromkeys(key for table in tables for key in table):
        yield from differences([table.get(key) for table in tables], f"{path}.{key}" if path else str(key))


def _parts(value: object) -> dict[Any, Any] | None:
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        return {str(item.get("id", index)): item for index, item in enumerate(value)}
    return value if isinstance(value, dict) else None


def _text(value: object) -> str:
    if value is None:
        return ABSENT
    text = (
        value
        if isinstance(value, str)
        else json.dumps(value, default=str, ensure_ascii=False).replace('"', "")
    )
    return label(text[: VALUE_LENGTH - 1] + "…" if len(text) > VALUE_LENGTH else text, VALUE_LENGTH)
