"""The errors of calibration that all of a paper's peaks share, and the peaks' joint verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from photofem.compare.checks import Check
from photofem.compare.joint.shared import SharedError, shared_ranges
from photofem.compare.study import Input
from photofem.studies.broach_common.model import FITTED, Model
from photofem.studies.broach_common.setup import TEETH


@dataclass(frozen=True)
class Gauge:
    """A calibration, with its assumed relative standard uncertainty.

    Computed over measured stress goes as its `power`, which is 0 where it cancels.
    """

    name: str
    uncertainty: float
    power: int
    basis: str

    @property
    def as_input(self) -> Input:
        """Its row in the table of inputs."""
        return Input(self.name, f"±{self.uncertainty:.0%} (standard)", "assumed", self.basis)


THICKNESS = Gauge(
    "the sheet's thickness",
    0.02,
    0,
    "0.1 mm. It cancels: the measured and the computed stress both go as 1/t",
)


def common(gauges: Sequence[Gauge]) -> float:
    """Return the relative uncertainty that the gauges give each peak."""
    return math.hypot(*(gauge.power * gauge.uncertainty for gauge in gauges))


def shared_errors(
    models: Sequence[Model], peaks: Sequence[Check], gauges: Sequence[Gauge]
) -> dict[str, SharedError]:
    """Return every error that moves several of the peaks, which are in the models' order."""
    computed = np.array([check.computed for check in peaks], float)
    errors = shared_ranges(
        [(model.spread, f"fillet{tooth + 1}.peak_stress") for model in models for tooth in TEETH]
    )
    # The fit has many independent errors. As a suspect, it moves the way that lifts all peaks most.
    lifts = (errors[FITTED].changes / computed).mean(axis=1)
    steps = tuple((lifts / np.linalg.norm(lifts)).tolist())
    errors[FITTED] = SharedError(errors[FITTED].changes, steps)
    return errors | {g.name: SharedError.factor(computed, g.uncertainty, g.power) for g in gauges}
