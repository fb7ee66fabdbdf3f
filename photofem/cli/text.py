"""Text that any console can show."""

import codecs

SPELL_OUT = "photofem.spell"
"""The handler for characters that a console's encoding lacks."""

_SPELLINGS = {
    "±": "+/-", "²": "2", "°": " deg", "µ": "u", "·": "*", "×": "x", "≥": ">=", "≤": "<=",
    "α": "alpha", "β": "beta", "σ": "sigma", "φ": "phi", "ν": "nu", "Δ": "delta ", "ж": "zh",
    "Н": "N", "П": "P", "а": "a", "б": "b", "…": "...",
}  # fmt: skip


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_SPELLINGS.get(c, "?") for c in error.object[error.start : error.end]), error.end


codecs.register_error(SPELL_OUT, _spell)


def printable(text: str) -> str:
    """Replace control characters, with which a user's text could steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " if c.isspace() else "?" for c in text)
