"""Spelling out the letters that a console lacks. `SPELL_OUT` names the codecs' error handler."""

import codecs
import unicodedata

SPELL_OUT = "photofem.spell"
_SPELLINGS = {
    "±": "+/-", "°": " deg", "µ": "u", "·": "*", "×": "x", "≥": ">=", "≤": "<=", "−": "-",
    "–": "-", "Ø": "dia. ", "Δ": "delta ", "λ": "lambda",
}  # fmt: skip
_LATIN = "a,b,v,g,d,e,e,zh,z,i,y,k,l,m,n,o,p,r,s,t,u,f,kh,ts,ch,sh,shch,,y,,e,yu,ya"
_RUSSIAN = dict(zip("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", _LATIN.split(","), strict=True))


def _spelling(character: str) -> str:
    """Return a character in ASCII.

    >>> "".join(map(_spelling, "θ₁²ЩжÅ☑"))
    'theta12ShchzhA?'
    """
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if (latin := _RUSSIAN.get(character.lower())) is not None:
        return latin.capitalize() if character.isupper() else latin
    if (name := unicodedata.name(character, "")).startswith("GREEK"):
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", character).replace("−", "-").replace("⁄", "/")
    return plain.encode("ascii", "ignore").decode() or "?"


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell)
