"""The optional compiled build: `RAILCAB_COMPILE=1 pip install .`. All else about the package is in pyproject.toml."""

import ast
import os
import re
import shutil
from importlib.util import find_spec
from pathlib import Path

from setuptools import setup

PACKAGES = ("railcab", "railcab_core", "railcab_node", "track_node", "train_node", "control_room")
# What runs at every tick, and the records that it uses.
HOT = (
    "railcab_core/messages/*.py",
    "railcab_core/onboard/*.py",
    "railcab_core/safety/*.py",
    "railcab_core/track/*.py",
    "railcab_core/vehicles/motor.py",
    "railcab_core/vehicles/sheet.py",
    "railcab_node/*.py",
    "track_node/*.py",
    "train_node/driver.py",
    "train_node/signalling.py",
    "control_room/fleet.py",
    "control_room/node.py",
    "control_room/regrouping.py",
    "railcab/world/**/*.py",
    "railcab/recording/packing.py",
    "railcab/runners/host.py",
    "railcab/runners/inproc.py",
)
# Plug-ins subclass the controllers and declare parameters, which compiled classes do not allow.
LEFT_OUT = ("__init__.py", "controllers.py", "standard.py", "parameters.py")
# These run once, or spend their time in NumPy. Leaving them out shortens the build.
LEFT_OUT += (
    "failure.py",
    "integral.py",
    "shape.py",
    "start.py",
    "setups.py",
    "random_streams.py",
    "console.py",
)
LEFT_OUT += ("chain.py", "traction.py", "coupler_history.py", "causes.py", "radio_times.py")
# Pydantic makes a record without its constructor. No record refers to itself, so the garbage collector can ignore them.
RECORD = "@mypyc_attr(serializable=True, acyclic=True, free_list_len=1)"
COPY = Path("build/source")


def constructor(record: ast.ClassDef) -> str:
    """The `__init__` that `dataclass` would make."""
    parameters, body = ["self"], []
    for field in (line for line in record.body if isinstance(line, ast.AnnAssign)):
        name, hint, default = (
            node and ast.unparse(node) for node in (field.target, field.annotation, field.value)
        )
        if factory := re.fullmatch(r"field\(default_factory=(\w+)\)", default or ""):
            parameters.append(f"{name}: {hint} | None = None")
            body.append(f"self.{name} = {factory[1]}() if {name} is None else {name}")
        else:
            parameters.append(f"{name}: {hint}" + (f" = {default}" if default else ""))
            body.append(f"self.{name} = {name}")
    return f"    def __init__({', '.join(parameters)}) -> None: {'; '.join(body)}"


def spell_out(source: str) -> str:
    """With the constructors of plain dataclasses written out, which mypyc would leave to the interpreter.

    They go into the blank lines around the class, so a traceback's line numbers stay those of the source.
    """
    lines = [*source.splitlines(), ""]
    for record in ast.parse(source).body:
        plain = isinstance(record, ast.ClassDef) and not record.bases and record.end_lineno
        if plain and list(map(ast.unparse, record.decorator_list)) == ["dataclass(slots=True)"]:
            top = record.decorator_list[0].lineno - 1
            if not (lines[top - 1] or lines[record.end_lineno]):
                lines[top - 1] = RECORD
                lines[record.end_lineno] = constructor(record)
    return "\n".join([*lines, "MYPY = False", "if MYPY:", "    from mypy_extensions import mypyc_attr", ""])


def extensions() -> list[object]:
    from mypyc.build import mypycify

    shutil.rmtree(COPY, ignore_errors=True)
    for package in PACKAGES:
        shutil.copytree(package, COPY / package)
    files = sorted(file for pattern in HOT for file in COPY.glob(pattern) if file.name not in LEFT_OUT)
    for file in files:
        file.write_text(spell_out(file.read_text(encoding="utf-8")), encoding="utf-8")
    # The build sees no other package, so it is the same wherever it runs. `make lint` checks the types in full.
    options = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    options += ["--disable-error-code=used-before-def"]
    built = mypycify([*options, *map(str, files)], opt_level="1", debug_level="0", group_name="railcab")
    for extension in built:
        if os.name != "nt":  # fused multiply-adds would round differently, and change the digest
            extension.extra_compile_args = [
                *extension.extra_compile_args,
                "-ffp-contract=off",
                "-Wno-misleading-indentation",
            ]
    return list(built)


if os.environ.get("RAILCAB_COMPILE") != "1":
    setup()
elif find_spec("mypyc") is None:  # an isolated build asks first what it needs
    setup(setup_requires=re.findall(r"(?m)^mypy==\S+", Path("constraints.txt").read_text()))
else:
    setup(ext_modules=extensions())
