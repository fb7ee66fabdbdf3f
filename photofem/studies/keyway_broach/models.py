"""The keyway paper's two models."""

from functools import partial

from photofem.kinds.broach.case import BroachCase
from photofem.studies.broach_common.model import Fit, Model, Tooth, broach_case
from photofem.studies.published import read_data

PAPER = read_data("keyway_broach/paper.toml")
RAKE_ANGLE = 15.0
"""Not printed, but the force components in tables 1 and 2 give it."""
ASSUMED_TOOTH = {"back_radius": (7.0, 2.0), "clearance_angle": (3.0, 2.0)}
"""Each value, and half of its range."""
FIT = Fit("keyway", ASSUMED_TOOTH)
# The rig's readings give anything from the printed friction up to the friction disc over ΣPy.
FRICTION_RANGE = (
    PAPER["text"]["friction"],
    PAPER["rig"]["friction"] / PAPER["rig"]["sum_vertical"],
)


def build(name: str, tooth: Tooth) -> BroachCase:
    """Return the model `new` or `reground`, with a given tooth."""
    text = PAPER["text"]
    geometry = {
        "land": text["new_land"],
        "regrind": text["new_land"] - text[f"{name}_land"],
        "rake_angle": RAKE_ANGLE,
        "body_height": text["body_height"],
        **tooth,
    }
    load = {"angle": PAPER["models"][name]["angle"], "friction": text["friction"]}
    ranges = {"geometry.body_height": (text["body_height"], 31.0), "load.friction": FRICTION_RANGE}
    return broach_case(text, geometry, load, ranges)


def geometry_misfit(tooth: Tooth) -> list[float]:
    """Return computed minus printed, in mm, for the twelve arms and sections."""
    misfit = []
    for name, printed in PAPER["models"].items():
        result = build(name, tooth).solve()
        for key in ("arm", "section"):
            misfit += [
                result[f"fillet{i}.{key}"].number - value
                for i, value in enumerate(printed[key], start=1)
            ]
    return misfit


def solve_models() -> list[Model]:
    """Solve both models."""
    return [
        Model.solve(name, printed, partial(build, name), FIT)
        for name, printed in PAPER["models"].items()
    ]
