"""The built-in scenarios."""

from pathlib import Path

from railcab.reading.errors import InputError
from railcab.reading.hints import suggest

_FOLDER = Path(__file__).with_name("builtin")


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.yaml"))


def builtin_path(name: str) -> Path:
    if name not in builtin_names():
        raise InputError(f"There is no built-in scenario {name!r}. {suggest(name, builtin_names())}")
    return _FOLDER / f"{name}.yaml"
