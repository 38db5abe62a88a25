"""The optional compiled build: `RAILCAB_COMPILE=1 pip install .`. All else about the package is in pyproject.toml."""

import os
import re
from importlib.util import find_spec
from pathlib import Path

from setuptools import setup

# What runs at every tick of a cab, and the types that it uses.
HOT = (
    "railcab_core/**/*.py",
    "railcab_node/*.py",
    "track_node/*.py",
    "railcab/world/*.py",
    "railcab/nodes.py",
    "railcab/runners/inproc.py",
    "control_room/node.py",
    "control_room/fleet.py",
)
# Plug-ins subclass the controllers and declare parameters, which compiled classes do not allow.
LEFT_OUT = ("__init__.py", "controllers.py", "standard.py", "parameters.py")


def extensions() -> list[object]:
    from mypyc.build import mypycify

    files = sorted(str(f) for pattern in HOT for f in Path().glob(pattern) if f.name not in LEFT_OUT)
    # The build sees no other package, so it is the same wherever it runs. `make lint` checks the types in full.
    options = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    built = mypycify([*options, *files], opt_level="1", debug_level="0", group_name="railcab")
    for extension in built:
        if os.name != "nt":  # fused multiply-adds would round differently, and change the digest
            extension.extra_compile_args = [*extension.extra_compile_args, "-ffp-contract=off"]
    return list(built)


if os.environ.get("RAILCAB_COMPILE") != "1":
    setup()
elif find_spec("mypyc") is None:  # an isolated build asks first what it needs
    setup(setup_requires=re.findall(r"(?m)^mypy==\S+", Path("constraints.txt").read_text()))
else:
    setup(ext_modules=extensions())
