"""A plug-in file. It is read once, and its text travels to nodes and workers, so that all run the same."""

import hashlib
import itertools
import os
import sys
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from railcab.plugins.calling import users_code
from railcab.plugins.classes import is_controller
from railcab.reading.errors import InputError
from railcab_core.onboard.failure import ControllerError

_SERIAL = itertools.count()


@dataclass(frozen=True, slots=True)
class PluginFile:
    path: str  # as the user wrote it
    absolute: str
    text: str
    sha256: str

    def execute(self) -> list[type]:
        """Its controllers, from a new module that shares no globals with any other. Raises ControllerError."""
        module = ModuleType(f"railcab_plugin_{next(_SERIAL)}")
        module.__file__ = self.absolute
        sys.modules[module.__name__] = module  # @dataclass looks for it there
        try:
            with users_code(self.path, self.path):
                exec(compile(self.text, self.path, "exec", dont_inherit=True), vars(module))
        except ControllerError as error:
            missing = error.__cause__.name if isinstance(error.__cause__, ModuleNotFoundError) else None
            if missing and Path(self.absolute).with_name(f"{missing}.py").exists():
                raise ControllerError(
                    f"{error}. A plug-in is one file, and cannot import its neighbours: install them as a package"
                ) from None
            raise
        finally:
            sys.modules.pop(module.__name__, None)
        own = [c for c in vars(module).values() if is_controller(c) and c.__module__ == module.__name__]
        return [cls for cls in dict.fromkeys(own) if not cls.__name__.startswith("_")]


def read_plugin(given: str | os.PathLike[str]) -> PluginFile:
    path = Path(given)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: a plug-in is a Python file, and this is not a file.")
        content = path.read_bytes()
        text = decode_source(content)
    except OSError as error:
        raise InputError(f"{path}: cannot read this plug-in: {error.strerror}.") from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path}: this plug-in is not Python text in UTF-8: {error}.") from None
    return PluginFile(str(path), str(path.absolute()), text, hashlib.sha256(content).hexdigest())
