"""The hints of an experiment, and messages that name them where the library names its flags."""

import re

from photofem.api.editing.draft import Node

SWITCH = {"type": "choice", "choices": ["yes"], "default": "as it looks"}
OF_TABLES: dict[str, Node] = {"sheet": {"label": "Sheet", "default": "the one with readings"}}
OF_SERIES: dict[str, Node] = {
    "loads": {"label": "Their loads", "default": "for a series: 50, 75, 100"},
    "steps": {"label": "Phase steps", "type": "choice", "choices": ["six", "ten"], "default": "no"},
}
OF_PHOTOS: dict[str, Node] = {
    "wavelength": {"label": "Lamp", "default": "as calibrated", "unit": "nm"},
    "calibrated_at": {"label": "Calibrated at", "default": "546.1", "unit": "nm"},
    "light_field": {"label": "Light field", **SWITCH},
    "white": {"label": "White light", **SWITCH},
    "plane": {"label": "Plane, polariser at", "default": "as it looks", "unit": "°"},
    "region": {"label": "Region", "default": "x1, y1, x2, y2", "unit": "mm"},
}
_REWORDED = {
    r"Give two or more points [^.]*\.": "Point out the part.",
    r", each as --point [^.]*": "",
    r"give --point": "point out the part",
    r"give all the steps to `measure --steps`": "drop all the steps and choose --steps",
    r"Add it; `photofem new[^.]*\.": "Give a value.",
    r" with `photofem \w+`": "",
    r"[.;] `photofem [^.]*\.": ".",
    r"the last of LOW:HIGH:COUNT [^.]*\.": "the number of values is wrong.",
} | {
    rf"(?<![\w-])--{key.replace('_', '-')}\b(?![.-]\w)": f"“{field['label']}”"
    for key, field in (OF_TABLES | OF_SERIES | OF_PHOTOS).items()
}


def for_the_page(text: str) -> str:
    """Return a message without its flags and commands. The flag of a hint becomes its label.

    >>> for_the_page("Give one; `photofem calibrate` finds it. Leave out --light-field.")
    'Give one. Leave out “Light field”.'
    """
    for pattern, words in _REWORDED.items():
        text = re.sub(pattern, words, text)
    return text
