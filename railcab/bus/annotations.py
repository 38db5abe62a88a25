"""Makes compiled dataclasses readable to pydantic. mypyc keeps only `tuple` of `tuple[str, ...]`, and the like."""

import ast
import sys
from pathlib import Path
from types import ModuleType


def restore_annotations(package: str) -> None:
    """In those of its modules that are loaded and compiled, from the source that is installed beside them."""
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{package}.") and (file := Path(str(module.__file__))).suffix not in (
            ".py",
            ".pyc",
        ):
            _restore(module, file)


def _restore(module: ModuleType, file: Path) -> None:
    source = file.with_name(f"{file.name.partition('.')[0]}.py")
    for definition in ast.parse(source.read_bytes()).body:
        if isinstance(definition, ast.ClassDef) and hasattr(
            kind := getattr(module, definition.name), "__dataclass_fields__"
        ):
            kind.__slots__ = tuple(kind.__dataclass_fields__)  # so that pydantic looks for no `__dict__`
            for line in definition.body:
                if isinstance(line, ast.AnnAssign) and isinstance(line.target, ast.Name):
                    hint = eval(compile(ast.Expression(line.annotation), source, "eval"), vars(module))
                    kind.__annotations__[line.target.id] = kind.__dataclass_fields__[line.target.id].type = (
                        hint
                    )
