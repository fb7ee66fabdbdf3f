"""The syntax of an Abaqus or CalculiX input file: keywords, their parameters and their data.

Case and spaces do not matter, a name may be shortened while it stays distinct, a keyword line that
ends in a comma goes on in the next, and quotes protect spaces and commas.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from photofem.core.errors import InputError, naming, suggest
from photofem.formats.mesh.includes import Deck

GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT")
CHANGES = ("MODELCHANGE", "IMPERFECTION")
SECTIONS = ("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION")
ANALYSIS = ("MATERIAL", "STEP", "BOUNDARY")
_FLAGS = ("GENERATE", "INTERNAL", "UNSORTED")
# The keywords that bear on the mesh, each with the parameters that must be told apart.
_KEYWORDS: dict[str, tuple[str, ...]] = {
    "NODE": ("INPUT", "NSET", "SYSTEM"),
    "ELEMENT": ("TYPE", "ELSET", "INPUT", "FILE", "OFFSET"),
    "NSET": ("NSET", "ELSET", "INSTANCE", *_FLAGS),
    "ELSET": ("ELSET", "INSTANCE", *_FLAGS),
    "SURFACE": ("NAME", "TYPE", "COMBINE", "CROP", "INTERNAL", "TRIM"),
    "INSTANCE": ("NAME", "PART", "INSTANCE", "LIBRARY"),
    "INCLUDE": ("INPUT",),
    "PART": ("NAME",),
    **dict.fromkeys(SECTIONS, ("ELSET", "MATERIAL")),
    **dict.fromkeys(
        ("HEADING", "SYSTEM", "END", "ENDPART", "ENDINSTANCE", *GENERATORS, *ANALYSIS), ()
    ),
    **dict.fromkeys(CHANGES, ()),
}


@dataclass
class Keyword:
    """A line that starts with a star, and the rows of data under it. Names are spelt out."""

    name: str
    options: dict[str, str]
    place: str = ""
    rows: list[list[str]] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.place}: *{self.name}"

    def needed(self, option: str) -> str:
        """Return the value of a parameter that must be given."""
        if not self.options.get(option):
            raise InputError(f"it has no {option}. Add {option}=... to that line.")
        return self.options[option]


def spelt_out(word: str, known: Sequence[str]) -> str:
    """Return the known name that a word stands for, or else the word, in capitals.

    >>> spelt_out("gen", _FLAGS), spelt_out("Node Output", ["NODE"])
    ('GENERATE', 'NODEOUTPUT')
    """
    word = "".join(word.upper().split())
    fitting = [name for name in known if word and name.startswith(word)]
    if word not in known and len(fitting) > 1:
        raise InputError(f"{word} could be {' or '.join(fitting)}. Spell it out.")
    return fitting[0] if len(fitting) == 1 else word


def read_keywords(text: str, path: Path) -> tuple[list[Keyword], list[Path]]:
    """Return the keywords, and the files included on the way."""
    keywords = [Keyword("", {})]
    deck = Deck(path, lambda line: line.lstrip().startswith("**")).start(text)
    for place, line in deck:
        if not line.lstrip().startswith("*"):
            if items := _items(line):
                keywords[-1].rows.append(items)
            continue
        while line.endswith(",") and _is_parameters(deck.upcoming):
            line += deck.take()[1]
        with naming(place):
            keyword = _keyword(line.lstrip()[1:], place)
            if keyword.name == "INCLUDE":
                deck.include(keyword.needed("INPUT"))
                continue
            keywords.append(keyword)
            if keyword.name in ("NODE", "ELEMENT") and "INPUT" in keyword.options:
                deck.include(keyword.needed("INPUT"))
    return keywords, deck.files


def _items(line: str) -> list[str]:
    line = line.rstrip(", \t")
    if '"' not in line:
        return [item.strip() for item in line.split(",")] if line else []
    items = re.findall(r'(?:^|,)((?:"[^"]*"?|[^,"])*)', line)
    return [item.replace('"', "").strip() for item in items]


def _is_parameters(line: str) -> bool:
    """Tell a continued keyword line from data: many files end a finished one with a comma too."""
    words = ["".join(item.upper().split()) for item in _items(line)]
    return not line.lstrip().startswith("*") and (
        "=" in line
        or (bool(words) and all(w and f",{w}" in ",".join(["", *_FLAGS]) for w in words))
    )


def _keyword(line: str, place: str) -> Keyword:
    word, *settings = _items(line) or [""]
    # A line of one star and a letter or two is more likely a rule or a remark.
    name = spelt_out(word, tuple(_KEYWORDS) if len(word) > 2 else ())
    keyword, known = Keyword(name, {}, place), _KEYWORDS.get(name, ())
    for key, equals, value in (setting.partition("=") for setting in settings if setting):
        option = spelt_out(key, known)
        if name in ("NSET", "ELSET") and option not in known and not equals:
            raise InputError(f"*{name} has no parameter {option[:40]}. {suggest(option, _FLAGS)}")
        keyword.options[option] = value.strip()
    return keyword
