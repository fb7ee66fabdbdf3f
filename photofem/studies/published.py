"""The papers' tables, kept as printed beside each study."""

import tomllib
from importlib.resources import files
from typing import Any


def read_data(path: str) -> dict[str, Any]:
    """Return the contents of a TOML file under `studies/`."""
    return tomllib.loads((files(__package__) / path).read_text(encoding="utf-8"))
