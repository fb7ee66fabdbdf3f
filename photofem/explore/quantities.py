"""Choosing quantities by name."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase

from photofem.core.errors import InputError, suggest


def matches(pattern: str, names: Collection[str]) -> list[str]:
    """Return the names that fit a pattern, in which `*` stands for any text.

    >>> matches("fillet*.arm", ["fillet1.arm", "fillet1.section", "fillet2.arm"])
    ['fillet1.arm', 'fillet2.arm']
    """
    if pattern in names:
        return [pattern]
    return [name for name in names if fnmatchcase(name, pattern.replace("[", "[[]"))]


def matching(pattern: str, names: Collection[str]) -> list[str]:
    """Return the names that fit a pattern; that there is none is an error."""
    if found := matches(pattern, names):
        return found
    raise InputError(f"no quantity is named {pattern!r}. {suggest(pattern, names)}")


def chief_names(names: Sequence[str]) -> list[str]:
    """Return what to show unasked: the peaks and the least safety factor, or the first few."""
    chief = matches("*.peak_stress", names)[:8] + matches("fatigue.safety_factor", names)
    return chief or list(names[:4])
