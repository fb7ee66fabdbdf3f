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

    `package` holds the kind of case. One that a script or a notebook defines has no package.
    """
    identity = {"photofem": __version__, "photofem source": _digest(PACKAGE)}
    identity |= {name: version(name) for name in NUMERICAL_LIBRARIES}
    if package not in ("photofem", ""):
        module = import_module(package)
        place = getattr(module, "__path__", None) or [module.__file__]
        identity[f"{package} source"] = _digest(Path(next(iter(place))))
    return identity


def package_of(case_type: type) -> str:
    """Return the top package or module that a class can be imported from; "" if there is none."""
    module = sys.modules.get(case_type.__module__)
    named = getattr(module, case_type.__qualname__, None) is case_type
    importable = named and case_type.__module__ != "__main__" and hasattr(module, "__file__")
    return case_type.__module__.partition(".")[0] if importable else ""


def difference(ours: Mapping[str, str], theirs: Mapping[str, str]) -> str:
    """Say how a worker's code differs from ours; "" if it does not.

    >>> difference({"numpy": "2.1"}, {"numpy": "2.0"})
    'it has numpy 2.0, where this run has 2.1. Install the same there.'
    """
    for name, own in ours.items():
        if (other := theirs.get(name, "unknown")) != own:
            return f"it has {name} {other}, where this run has {own}. Install the same there."
    return ""


def _digest(place: Path) -> str:
    """Return a digest of a module or a package, which is the same on every system."""
    paths = [place] if place.is_file() else [p for p in place.rglob("*") if p.suffix in _SOURCES]
    digest = hashlib.sha256()
    for name, path in sorted((path.relative_to(place).as_posix(), path) for path in paths):
        digest.update(name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
