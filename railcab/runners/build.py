"""Which RailCab this process runs: its source, and whether that is compiled."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path

from railcab_core.track import route

PACKAGES = ("railcab", "railcab_core", "railcab_node", "track_node", "train_node", "control_room")


def is_compiled() -> bool:
    return not route.__file__.endswith(".py")


@cache  # a process goes on running what it has loaded, whatever becomes of the files
def source_hash() -> str:
    """The same for the compiled build, which is installed beside its source, and for either line ending."""
    digest = hashlib.sha256()
    for package in PACKAGES:
        folder = Path(import_module(package).__path__[0])
        for name in sorted(path.relative_to(folder.parent).as_posix() for path in folder.rglob("*.py")):
            if "/." not in name:  # an editor's copy
                text = (folder.parent / name).read_bytes().replace(b"\r\n", b"\n")
                digest.update(name.encode() + b"\0" + text + b"\0")
    return digest.hexdigest()
