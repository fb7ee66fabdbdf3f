"""What is known of a paper's models and rig, and the cases that follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from photofem.compare.study import Input
from photofem.core.units import KGF
from photofem.studies.broach_common.case import RigCase
from photofem.studies.published import read_data

Values = Mapping[str, float]
"""A value for each input. A tooth's own departures are named like `new.depth1`."""

RADII = (3, 4, 5)
TEETH = range(len(RADII))
READING = 0.2
"""The standard uncertainty of a fringe order on a contour. Assumed: neither paper gives one."""
DYNAMOMETER = 0.1
"""The same for the centre of a dynamometer disc."""
MAKING = 0.6
"""The standard departure in mm of one tooth's depth or land from the drawing. Assumed."""
OWN = tuple(
    f"{tool}.{key}{tooth + 1}"
    for tool in ("new", "reground")
    for key in ("depth", "land")
    for tooth in TEETH
)

SHAPE, CONTACT, GRIP = "the teeth's unprinted shape", "the load's angle and spread", "the grip"


@dataclass(frozen=True)
class Range:
    """An input that is known only within a range. Inputs of one `cause` are judged as one."""

    value: float
    low: float
    high: float
    unit: str
    cause: str
    basis: str
    origin: Literal["published", "derived", "assumed"] = "assumed"


SHARED_RANGES = {
    "back_radius": Range(7, 5, 9, "mm", SHAPE, "not printed"),
    "clearance_angle": Range(3, 1, 5, "deg", SHAPE, "not printed"),
    "pitch": Range(
        27, 25, 30, "mm", SHAPE, "not printed: between nearly touching teeth and a wide gullet"
    ),
    "lead": Range(
        50,
        25,
        80,
        "mm",
        GRIP,
        "not printed: the grip's distance from the first tooth, near the middle of its range",
    ),
    "load_length": Range(0.5, 0.2, 1, "mm", CONTACT, "where a disc touches the tooth's tip"),
    "angle_error": Range(0, -1, 1, "deg", CONTACT, "the load's angle is printed to one degree"),
    "poisson_ratio": Range(
        0.35, 0.32, 0.39, "", "the material's elasticity", "glassy polymers; E has no effect"
    ),
}
_GEOMETRY = (
    *("pitch", "depth", "land", "rake_angle", "clearance_angle", "back_angle", "back_radius"),
    *("body_height", "lead", "trail", "load_length"),
)


@dataclass(frozen=True)
class Setup:
    """A paper's `printed` tables, and its inputs: `fixed`, within `ranges`, or `fitted`.

    `misfit` takes a model's name, a tooth, its computed arm and section, and the rake angle. It
    returns how far they are from the printed geometry, in standard uncertainties. It never reads
    a measured peak.
    """

    style: Literal["keyway", "round"]
    printed: Mapping[str, Any]
    fixed: Values
    ranges: Mapping[str, Range]
    fitted: tuple[str, ...]
    misfit: Callable[[str, int, float, float, float], list[float]]

    @property
    def models(self) -> list[str]:
        """The models' names. Each ends in `new` or `reground`."""
        return list(self.printed["models"])

    @cached_property
    def values(self) -> dict[str, float]:
        """The best value of every input, with the fit that `dimensions.toml` stores."""
        stored = read_data("broach_common/dimensions.toml")[self.style]
        return {**self.fixed, **{key: r.value for key, r in self.ranges.items()}, **stored}

    def case(self, model: str, values: Values) -> RigCase:
        """Return a model in its rig. A `radius_error` is added to every fillet."""
        text, tool = self.printed["text"], model.split()[-1]
        geometry = {
            "kind": "broach",
            "style": self.style,
            "fillet_radii": [r + values.get("radius_error", 0) for r in text["fillet_radii"]],
            "regrind": 0 if tool == "new" else values["land"] - values["reground_land"],
            "extra_depth": [values[f"{tool}.depth{tooth + 1}"] for tooth in TEETH],
            "extra_land": [values[f"{tool}.land{tooth + 1}"] for tooth in TEETH],
            **{key: values[key] for key in _GEOMETRY if key in values},
        }
        angles = np.resize(self.printed["models"][model]["angle"], len(TEETH))
        load = {"force": text["force"] * KGF, "angle": (angles + values["angle_error"]).tolist()}
        if self.style == "keyway":
            load |= {key: values[key] for key in ("friction", "pull_offset")} | {"guide": "contact"}
        material = {
            "youngs_modulus": 3000,
            "poisson_ratio": values["poisson_ratio"],
            "fringe_value": text["fringe_value"] * KGF / 10,
        }
        return RigCase.from_data(
            {
                "geometry": geometry,
                "material": material,
                "model": {"thickness": text["thickness"]},
                "load": load,
            }
        )

    def inputs(self, errors: Values, basis: str) -> list[Input]:
        """Describe the fitted inputs, given their standard `errors`, and those with ranges."""
        fitted = (
            Input(
                key.replace("_", " "),
                f"{self.values[key]:.3g} ± {errors[key]:.2g} {'deg' if 'angle' in key else 'mm'}",
                "derived",
                basis,
            )
            for key in self.fitted
        )
        own = [self.values[key] for key in OWN]
        ranged = (
            Input(
                key.replace("_", " "),
                f"{r.value:.3g} ({r.low:.3g} to {r.high:.3g}) {r.unit}".strip(),
                r.origin,
                r.basis,
            )
            for key, r in self.ranges.items()
        )
        return [
            *fitted,
            Input(
                "each tooth's own depth and land",
                f"{min(own):+.2f} to {max(own):+.2f} mm from the drawn tooth",
                "derived",
                f"the same fit, which assumes that a tooth is made to ±{MAKING:g} mm (standard)",
            ),
            *ranged,
            Input(
                "order of the teeth",
                "r = 3, 4, 5 mm from the shank",
                "assumed",
                "the keyway paper calls r = 3 its first tooth",
            ),
        ]
