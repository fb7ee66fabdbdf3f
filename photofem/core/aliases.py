"""Names that stand for others, and import them only when they are used."""

import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any


def look_up(module: str, name: str, homes: Mapping[str, str]) -> Any:
    """Return an attribute of a module, given each name's home: `module` or `module:other_name`."""
    if name not in homes:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, other = homes[name].partition(":")
    return getattr(import_module(f"photofem.{home}"), other or name)


def keep_importable(path: str, **homes: str) -> None:
    """Let `from path import name` work for a module that has moved."""
    module = sys.modules[path] = ModuleType(path)
    vars(module)["__getattr__"] = lambda name: look_up(path, name, homes)
