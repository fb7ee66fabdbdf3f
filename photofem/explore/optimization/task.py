"""What an optimisation may move, laid out as a unit cube."""

import math
from dataclasses import dataclass

import numpy as np

from photofem.cases.base import Case
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import CONDITIONS
from photofem.core.quantity import Quantity
from photofem.explore.designs import Plan
from photofem.explore.optimization.goals import Goal
from photofem.explore.optimization.search import RESOLUTION
from photofem.explore.variables import Design, Variable, check_distinct, plain_keys, with_design


@dataclass(frozen=True)
class Task:
    """The variables to move, and the goals: the objective, then the constraints.

    A design is judged by the worst that it does under all the `conditions`.
    """

    case: Case
    variables: tuple[Variable, ...]
    goals: tuple[Goal, ...]
    conditions: Plan

    def __post_init__(self) -> None:
        check_distinct(self.case, (*self.variables, *self.conditions.variables))
        for variable in self.variables:
            if variable.span is None or variable.whole:
                raise InputError(
                    f"--vary {variable.key}: a search needs the bounds of a key that can take any "
                    "number, as in geometry.depth=9:12. Try separate values with `photofem sweep`."
                )
            if variable.key == "model.tolerance":
                raise InputError("--vary model.tolerance: this is not a part of the design.")
        if self.conditions.count > CONDITIONS:
            raise InputError(
                f"--over: {self.conditions.count} conditions. Allowed: up to {CONDITIONS}."
            )

    def design_at(self, point: Floats) -> Design:
        """Return the design at a point of the unit cube, rounded so that it can be typed."""
        design = {}
        for variable, fraction in zip(self.variables, point.tolist(), strict=True):
            low, high = variable.at(0), variable.at(1)
            value = round(variable.at(fraction), 4 - math.floor(math.log10(high - low)))
            design[variable.key] = min(max(value, low), high) if 0 <= fraction <= 1 else value
        return design

    def own_value(self, variable: Variable) -> object:
        """Return a variable's value in the case as given; a list where its items differ."""
        values = [self.case.value_of(key) for key in plain_keys(self.case, variable.key)]
        values = list(values[0]) if isinstance(values[0], tuple) else values
        return values[0] if len(set(values)) == 1 else values

    def as_quantities(self, design: Design) -> dict[str, Quantity]:
        """Return the varied keys as quantities, so that one may be the objective itself."""
        return {
            variable.key: Quantity.exact(value, variable.unit)
            if isinstance(value := design.get(variable.key, self.own_value(variable)), float)
            else Quantity(None, None, variable.unit, "unconverged", "it has no single value.")
            for variable in self.variables
        }

    def start(self) -> Floats:
        """Return the point of the cube that is nearest to the case as given."""
        point = []
        for variable in self.variables:
            own, low, high = self.own_value(variable), variable.at(0), variable.at(1)
            point.append((own - low) / (high - low) if isinstance(own, float) else 0.5)
        return np.clip(point, 0, 1)

    def refusal(self, point: Floats) -> str:
        """Return why the design at a point is impossible under some condition, if it is."""
        try:
            for condition in self.conditions:
                with_design(self.case, {**self.design_at(point), **condition})
        except InputError as error:
            return str(error)
        return ""

    def stops(self, point: Floats) -> dict[str, str]:
        """Return, for each key that can go no further, what stops it."""
        stops = {}
        for variable, x, axis in zip(self.variables, point, np.eye(len(point)), strict=True):
            near = 5 * RESOLUTION
            if not near < x < 1 - near:
                stops[variable.key] = f"the {'lower' if x < 0.5 else 'upper'} bound"
            elif self.refusal(point + near * axis) or self.refusal(point - near * axis):
                stops[variable.key] = "impossible shapes"
        return stops
