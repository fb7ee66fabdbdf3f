"""The error for bad input, and helpers that word it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the key, the cause and the remedy.

    The command line prints it with the file's name and exits 2.
    """


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file's name, a key or a row in front of any bad input found inside.

    With None for the place, the message stays as it is.
    """
    try:
        yield
    except InputError as error:
        if place is None:
            raise
        raise InputError(f"{place}: {error}") from None


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or else lists them.

    >>> suggest("pich", ["pitch", "depth"])
    "Did you mean 'pitch'?"
    >>> suggest("x", ["pitch", "depth"])
    'Choose from: pitch, depth.'
    """
    names = list(known)
    by_lower = {candidate.lower(): candidate for candidate in names}
    if nearest := get_close_matches(name.lower(), by_lower, n=1):
        return f"Did you mean {by_lower[nearest[0]]!r}?"
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else '.'}"


def show_point(point: Iterable[float], size: float = 0.0) -> str:
    """Write a point for a message, to six digits.

    A coordinate that is lost in the sixth digit of the other, or of the part's `size`, is 0.

    >>> show_point((-2e-5, 2.5)), show_point((1e-16, 3e-17)), show_point((-2e-5, 0), size=50)
    ('(0, 2.5)', '(0, 0)', '(0, 0)')
    """
    values = list(point)
    noise = max(1e-5 * max(size, *map(abs, values)), 1e-10)
    return "(" + ", ".join(f"{value if abs(value) > noise else 0:.6g}" for value in values) + ")"


def listed(names: Iterable[str], most: int = 12) -> str:
    """Write names for a message.

    >>> listed("abc", 2)
    'a, b and 1 more'
    """
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
