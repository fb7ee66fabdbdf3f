"""The keyway paper's two models in their rig."""

from photofem.studies.broach_common.setup import GRIP, SHAPE, SHARED_RANGES, Range, Setup
from photofem.studies.published import read_data

PAPER = read_data("keyway_broach/paper.toml")
RAKE_ANGLE = 15.0
"""Not printed, but the force components in tables 1 and 2 give it."""
LENGTH = 0.3
"""The standard uncertainty in mm of a length scaled from a photograph. Assumed."""
_TEXT, _RIG = PAPER["text"], PAPER["rig"]
_GUIDE, _HEIGHT = "the guide", _TEXT["body_height"]


def _misfit(model: str, tooth: int, arm: float, section: float, _: float) -> list[float]:
    printed = PAPER["models"][model]
    return [(arm - printed["arm"][tooth]) / LENGTH, (section - printed["section"][tooth]) / LENGTH]


SETUP = Setup(
    "keyway",
    PAPER,
    {"rake_angle": RAKE_ANGLE, "land": _TEXT["new_land"], "reground_land": _TEXT["reground_land"]},
    {
        **SHARED_RANGES,
        "body_height": Range(
            _HEIGHT, _HEIGHT, 31, "mm", SHAPE, "the text and table 3", "published"
        ),
        "pull_offset": Range(
            0, -3, 3, "mm", GRIP, "the grip's pin, above the middle of the shank: a tenth of it"
        ),
        "trail": Range(25, 10, 60, "mm", _GUIDE, "the body on the guide, behind the last gullet"),
        "friction": Range(
            _TEXT["friction"],
            _TEXT["friction"],
            _RIG["friction"] / _RIG["sum_vertical"],
            "",
            _GUIDE,
            "the text; the upper end is the friction disc over the sum of Py",
            "published",
        ),
    },
    ("depth", "back_angle"),
    _misfit,
)
