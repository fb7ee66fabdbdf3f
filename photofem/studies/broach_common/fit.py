"""The teeth fitted to printed geometry, and how every input moves the results.

Both need changes and not bounds, so they rest on one solve of the first mesh for each case. Its
peaks are within 0.05% of the converged ones.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.estimate import Estimates
from photofem.fem.plane.refinement import ORDERS, first_field
from photofem.studies.broach_common.case import RigCase
from photofem.studies.broach_common.setup import MAKING, OWN, TEETH, Setup, Values

_STEP_MM, _STEP_DEG = 0.3, 1.5  # far above the noise of remeshing
_OF_FILLET = (
    *("peak_stress", "arm", "section", "body_nominal_stress", "root_nominal_stress"),
    *("body_concentration", "root_concentration"),
)


def quick(case: RigCase) -> Estimates:
    """Return a case's estimates from one solve."""
    hooks = case.model.accuracy, None, case.solve_field, ()
    return case.estimates(first_field(case.problem, ORDERS[-1], *hooks))


@dataclass(frozen=True)
class Fit:
    """The least-squares problem of the teeth, made linear about some `values`.

    The unknowns are the drawn tooth's fitted dimensions and each tooth's own departures from it.
    A *state* is the logarithm of every output, followed by the misfits of the printed geometry.
    """

    setup: Setup
    values: Values

    @cached_property
    def unknowns(self) -> tuple[str, ...]:
        """The names of what is fitted."""
        return (*self.setup.fitted, *OWN)

    @cached_property
    def outputs(self) -> list[tuple[str, str]]:
        """Each output's model and quantity."""
        names = [f"fillet{tooth + 1}.{name}" for tooth in TEETH for name in _OF_FILLET]
        names += ["guide.reaction_x", "guide.reaction_y"] * (self.setup.style == "keyway")
        return [(model, name) for model in self.setup.models for name in names]

    @cached_property
    def estimates(self) -> dict[str, Estimates]:
        """Each model's estimates at `values`."""
        return self._solved({})

    def _solved(self, changes: Values) -> dict[str, Estimates]:
        values = {**self.values, **changes}
        return {name: quick(self.setup.case(name, values)) for name in self.setup.models}

    def _rows(self, found: dict[str, Estimates], rake: float) -> list[tuple[str, float]]:
        """Return a state, with the tooth that each entry belongs to, such as `new.1`."""
        rows = [
            (f"{model.split()[-1]}.{name.partition('.')[0][-1]}", np.log(found[model][name].value))
            for model, name in self.outputs
        ]
        for model, estimates in found.items():
            for tooth in TEETH:
                arm, section = (estimates[f"fillet{tooth + 1}.{k}"].value for k in _OF_FILLET[1:3])
                misfits = self.setup.misfit(model, tooth, arm, section, rake)
                rows += [(f"{model.split()[-1]}.{tooth + 1}", misfit) for misfit in misfits]
        return rows

    @cached_property
    def _centre(self) -> tuple[list[str], Floats]:
        teeth, state = zip(*self._rows(self.estimates, self.values["rake_angle"]), strict=True)
        return list(teeth), np.array(state)

    @property
    def misfits(self) -> Floats:
        """How far each printed number of the geometry is missed, in standard uncertainties."""
        return self._centre[1][len(self.outputs) :]

    def _change(self, changes: Values) -> Floats:
        rows = self._rows(self._solved(changes), {**self.values, **changes}["rake_angle"])
        change: Floats = np.array([value for _, value in rows]) - self._centre[1]
        return change

    @cached_property
    def _slopes(self) -> Floats:
        """The state's slope with each unknown. A tooth's own dimensions move that tooth alone."""

        def slope(keys: list[str]) -> Floats:
            step = _STEP_DEG if keys[0].endswith("angle") else _STEP_MM
            return self._change({key: self.values[key] + step for key in keys}) / step

        columns = {key: slope([key]) for key in self.setup.fitted}
        teeth = np.array(self._centre[0])
        for dimension in ("depth", "land"):
            together = slope(keys := [key for key in OWN if dimension in key])
            columns |= {key: together * (teeth == key.replace(dimension, "")) for key in keys}
        return np.column_stack([columns[key] for key in self.unknowns])

    @cached_property
    def _prior(self) -> Floats:
        return np.array([(key in OWN) / MAKING**2 for key in self.unknowns])

    @cached_property
    def _inverse(self) -> Floats:
        slopes = self._slopes[len(self.outputs) :]
        inverse: Floats = np.linalg.inv(slopes.T @ slopes + np.diag(self._prior))
        return inverse

    def _correction(self, misfits: Floats, departures: Floats | float = 0.0) -> Floats:
        gradient = self._slopes[len(self.outputs) :].T @ misfits + self._prior * departures
        correction: Floats = -self._inverse @ gradient
        return correction

    def step(self) -> dict[str, float]:
        """Return the Gauss-Newton step of each unknown. At the best fit it is nil."""
        now = np.array([self.values[key] for key in self.unknowns])
        return dict(zip(self.unknowns, self._correction(self.misfits, now).tolist(), strict=True))

    @property
    def chi_square(self) -> float:
        """What the fit makes least: the squared misfits, and the teeth's squared departures."""
        own = np.array([self.values[key] for key in OWN]) / MAKING
        return float(self.misfits @ self.misfits + own @ own)

    @cached_property
    def covariance(self) -> Floats:
        """That of the unknowns. Misfits beyond their stated uncertainty enlarge it by χ²/dof."""
        scale = max(self.chi_square / (len(self.misfits) - len(self.setup.fitted)), 1.0)
        covariance: Floats = scale * self._inverse
        return covariance

    @property
    def errors(self) -> dict[str, float]:
        """The standard error of each unknown."""
        return dict(zip(self.unknowns, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def own_errors(self) -> Floats:
        """Return the outputs' relative changes, a row for each independent error of the fit."""
        rows: Floats = (self._slopes[: len(self.outputs)] @ np.linalg.cholesky(self.covariance)).T
        return rows

    def effect(self, changes: Values) -> Floats:
        """Return the outputs' relative changes when inputs change and the teeth are refitted.

        A refit that goes beyond the fit's own errors is not linear, and is solved once more.
        """
        count = len(self.outputs)
        change = self._change(changes)
        refit = self._correction(change[count:])
        if (np.abs(refit) > np.sqrt(np.diag(self.covariance))).any():
            moved = {k: self.values[k] + by for k, by in zip(self.unknowns, refit, strict=True)}
            change = self._change({**changes, **moved})
            refit = self._correction(change[count:], refit)
        effect: Floats = change[:count] + self._slopes[:count] @ refit
        return effect
