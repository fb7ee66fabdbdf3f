"""An elastic wedge driven in, let go and pulled out."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from photofem.fem.contact.active_set import ContactNotConvergedError
from photofem.fem.contact.model import ContactModel, Stage
from photofem.fem.convergence import Readings
from photofem.fem.quantity import Reading

RAM = 0
"""The slide that carries the wedge's head."""
_LOOSE = 1e-7  # of the clamping force
_MOST_STEPS = 2000


@dataclass(frozen=True)
class WedgeHistory:
    """The stages of one model. `pulled` is empty if the wedge popped out by itself."""

    model: ContactModel
    driven: Stage
    unloading: tuple[Stage, ...]
    pulled: tuple[Stage, ...] = ()

    @classmethod
    def run(cls, model: ContactModel, force: float) -> "WedgeHistory":
        """Take the wedge through its loads.

        Driving from rest is proportional, so one step is exact. The other steps are halved with
        each order, which puts their error into the error bars.
        """
        steps = 2 ** (model.order - 1)
        stages = [model.step(push={RAM: force})]
        for left in np.linspace(force, 0, steps + 1)[1:]:
            stages.append(model.step(stages[-1], push={RAM: left}))
        history = cls(model, stages[0], tuple(stages[1:]))
        if history.clamping_force(stages[-1]) <= _LOOSE * history.clamping_force(stages[0]):
            return history
        spring_back = model.travel(stages[0], RAM) - model.travel(stages[-1], RAM)
        return cls(
            model, stages[0], history.unloading, _pull(model, stages[-1], spring_back / steps)
        )

    def clamping_force(self, stage: Stage) -> float:
        """Return W: the force square to the base."""
        thickness = self.model.assembly.bodies[0].elasticity.thickness
        return self.model.tractions(stage)[1].line_load * thickness

    @property
    def release(self) -> Stage:
        """The stage of the greatest pull."""
        return min(self.pulled, key=lambda stage: self.model.force(stage, RAM))

    @property
    def shown(self) -> Stage:
        """The joint as it is left to stand or, if it will not stand, as driven."""
        return self.unloading[-1] if self.pulled else self.driven

    def readings(self) -> Readings:
        """Return the forces, the travel, and how much of each face stays stuck on letting go."""
        model, holds = self.model, bool(self.pulled)
        clamp, drive = self.clamping_force(self.driven), model.force(self.driven, RAM)
        held = self.clamping_force(self.unloading[-1]) if holds else 0.0
        release = -model.force(self.release, RAM) if holds else 0.0
        # Letting go costs clamping force, by as much as the borders of the slip zones decide.
        base = model.tractions(self.driven)[1].position
        coarseness = float(np.diff(base).max() / np.ptp(base)) ** 2
        doubt = abs(clamp - held) * coarseness if holds else _LOOSE * clamp
        readings = {
            "clamping_force": Reading(clamp, "N"),
            "held_force": Reading(held, "N", doubt, scale=clamp),
            "release_force": Reading(release, "N", doubt * drive / clamp, scale=0.1 * drive),
            "travel": Reading(model.travel(self.driven, RAM), "mm", governs=False),
        }
        for contact, found in zip(
            model.assembly.contacts, model.tractions(self.shown), strict=True
        ):
            stuck = found.half_width(found.stick_zones if holds else []).times(2, "mm")
            # A stick zone can hide between two knots.
            floor = max(stuck.floor, holds * float(np.diff(found.position).max()))
            readings[f"{contact.name}.stuck_length"] = replace(stuck, floor=floor, governs=False)
        return readings


def _pull(model: ContactModel, start: Stage, stride: float) -> tuple[Stage, ...]:
    """Draw the wedge back until both faces slide, and close in on the greatest pull."""

    def draw(before: Stage, distance: float) -> Stage:
        return model.step(before, move={RAM: model.travel(before, RAM) - distance})

    stages = [start]
    while any(found.stuck.any() for found in model.tractions(stages[-1])) or len(stages) < 3:
        if len(stages) > _MOST_STEPS:
            raise ContactNotConvergedError("the wedge did not come free however far it was drawn.")
        stages.append(draw(stages[-1], stride * (1 + len(stages) / 2**model.order)))
    stages.append(draw(stages[-1], stride))
    index = max(int(np.argmin([model.force(stage, RAM) for stage in stages])) - 1, 0)
    before, after = stages[index], stages[min(index + 2, len(stages) - 1)]
    span = model.travel(before, RAM) - model.travel(after, RAM)
    best = minimize_scalar(
        lambda share: model.force(draw(before, share * span), RAM),
        bounds=(0, 1),
        options={"xatol": 1e-3},
    )
    stages.append(draw(before, best.x * span))
    return tuple(sorted(stages[1:], key=lambda stage: -model.travel(stage, RAM)))
