"""Which code makes the numbers, so that those of other code are never mixed with them."""

import hashlib
import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from photofem.core.version import NUMERICAL_LIBRARIES, __version__

PACKAGE = Path(__file__).parents[1]
_SOURCES = (".py", ".txt", ".dxf", ".msh")  # the units and the samples count too


def code_identity(package: str = "photofem") -> Mapping[str, str]:
    """Return the versions that a solve depends on, and digests of its source.

    `package` holds the kind of case. One in a script, a notebook or a lone module has none.
    """
    identity = {"photofem": __version__, "photofem source": _digest(PACKAGE)}
    identity |= {name: version(name) for name in NUMERICAL_LIBRARIES}
    if package not in ("photofem", ""):
        identity[f"{package} source"] = _digest(Path(next(iter(import_module(package).__path__))))
    return identity


def package_of(case_type: type) -> str:
    """Return the top package that a class can be imported from; "" if there is none."""
    top = case_type.__module__.partition(".")[0]
    named = getattr(sys.modules.get(case_type.__module__), case_type.__qualname__, None)
    return top if named is case_type and hasattr(sys.modules.get(top), "__path__") else ""


def difference(ours: Mapping[str, str], theirs: Mapping[str, str]) -> str:
    """Say how a worker's code differs from ours; "" if it does not.

    >>> difference({"numpy": "2.1"}, {"numpy": "2.0"})
    'it has numpy 2.0, where this run has 2.1.'
    """
    for name, own in ours.items():
        if (other := theirs.get(name, "unknown")) != own:
            return f"it has {name} {other}, where this run has {own}."
    return ""


def _digest(place: Path) -> str:
    """Return a digest of a package, which is the same on every system."""
    paths = [path for path in place.rglob("*") if path.suffix in _SOURCES]
    digest = hashlib.sha256()
    for name, path in sorted((path.relative_to(place).as_posix(), path) for path in paths):
        digest.update(name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
