"""A paper's models solved, with the signed effect of every uncertain input."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from photofem.cases.base import Result
from photofem.compare.checks import Check, validate
from photofem.compare.uncertainty import InputSpan, Spread
from photofem.core.arrays import Floats, Point
from photofem.core.quantity import Quantity
from photofem.fem.estimate import Estimates
from photofem.studies.broach_common.case import RigCase
from photofem.studies.broach_common.fit import Fit
from photofem.studies.broach_common.setup import RADII, TEETH

FITTED = "the teeth's fitted dimensions"


@dataclass(frozen=True)
class Model:
    """One of a paper's models: its printed numbers, its solution and its input uncertainty."""

    name: str
    printed: Mapping[str, Any]
    case: RigCase
    result: Result
    spread: Spread

    @property
    def fringe_stress(self) -> float:
        """The MPa in one fringe."""
        return self.case.fringe_stress or math.nan

    def label(self, tooth: int) -> str:
        """Name a tooth, counted from 0."""
        return f"{self.name}, r = {RADII[tooth]}"

    def quantity(self, tooth: int, name: str) -> Quantity:
        """Return a quantity of a tooth's fillet."""
        return self.result[f"fillet{tooth + 1}.{name}"]

    def check(
        self,
        tooth: int,
        name: str,
        reference: float,
        u_measured: float,
        source: str,
        group: str,
        *,
        u_more: float = 0.0,
        what: str = "",
        note: str = "",
        fitted: bool = False,
    ) -> Check:
        """Compare a fillet's quantity with a printed one. The relative `u_more` joins u_input."""
        computed = self.quantity(tooth, name)
        u_input = math.hypot(self.spread.of(f"fillet{tooth + 1}.{name}"), u_more * computed.number)
        return validate(
            f"{self.label(tooth)}: {what or name.replace('_', ' ')}",
            computed,
            reference,
            source,
            u_measured=u_measured,
            u_input=u_input,
            fitted=fitted,
            group=group,
            note=note,
        )


def range_effects(fit: Fit) -> dict[str, Floats]:
    """Return the outputs' relative changes at the two ends of each range: (2, outputs)."""
    return {
        key: np.array(
            [
                np.zeros(len(fit.outputs)) if end == given.value else fit.effect({key: end})
                for end in (given.low, given.high)
            ]
        )
        for key, given in fit.setup.ranges.items()
    }


def solve_models(
    fit: Fit, effects: Mapping[str, Floats], kind: type[RigCase] = RigCase
) -> list[Model]:
    """Solve each model to its tolerance, with profiles through its peaks."""
    setup, models = fit.setup, []
    spans = {
        key.replace("_", " "): InputSpan(r.value, r.low, r.high) for key, r in setup.ranges.items()
    }
    departures = {
        key: span.weights[:, None] * ends
        for (key, span), ends in zip(spans.items(), effects.values(), strict=True)
    } | {FITTED: fit.own_errors()}
    for name, printed in setup.printed["models"].items():
        case = setup.case(name, fit.values)
        result = kind.from_data(case.to_data() | _probes(case, fit.estimates[name])).solve()
        ends = {
            key: {
                output: rows[:, column] * result[output].number
                for column, (model, output) in enumerate(fit.outputs)
                if model == name
            }
            for key, rows in departures.items()
        }
        models.append(Model(name, printed, case, result, Spread(ends, {}, spans)))
    return models


def _probes(case: RigCase, first: Estimates) -> dict[str, Any]:
    """Return the probes round each tooth, and across the sections through its peak."""
    probes = []
    for tooth in TEETH:
        start: Point = first[f"fillet{tooth + 1}.peak_stress"].at or (0, 0)
        start = case.problem.outline.snap(start)[0]
        across = case.geometry.part.across_tooth
        end = np.add(start, np.multiply(across, first[f"fillet{tooth + 1}.section"].value))
        probes += [
            {"name": f"contour{tooth}", "along": f"tooth{tooth + 1}", "points": 121},
            {"name": f"root{tooth}", "across": [start, end]},
            {"name": f"body{tooth}", "across": [start, (start[0], 0)], "points": 61},
        ]
    return {"probes": probes}
