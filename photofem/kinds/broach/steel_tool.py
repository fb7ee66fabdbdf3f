"""[tool]: the steel broach that a model stands for, at its own size and load."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field as Limits

from photofem.cases.base import Case, Result
from photofem.cases.schema import Length, Number, Section
from photofem.cases.sections.material import MaterialSection
from photofem.core.quantity import Quantity
from photofem.fem.elasticity import State
from photofem.theory.similarity import stress_scale

_LENGTHS = (
    "pitch", "depth", "land", "back_radius", "body_height", "regrind", "lead", "trail",
    "load_length", "diameter",
)  # fmt: skip
_CARRIED = (
    "peak_stress", "peak_compression", "peak_von_mises", "relative_gradient", "chip_space",
    "similarity_criterion", "reduction_factor", "fatigue_limit", "safety_factor",
    "static_safety", "mean_peak_stress", "mean_peak_compression", "peak_stress_depth",
    "peak_stress_over_plane",
)  # fmt: skip


class ToolSection(Section):
    """The tool's lengths over the model's, and the force on its most loaded tooth."""

    force: Annotated[float, Number("N", above=0)]
    scale: Annotated[float, Number(above=0)] = 1.0
    thickness: Length | None = None
    state: State | None = None
    material: MaterialSection = Limits(default_factory=lambda: MaterialSection(name="steel"))

    def _force_scale(self, model: Case) -> float:
        return self.force / float(max(model.value_of("load.force")))

    def _thickness(self, model: Case) -> float:
        return self.thickness or self.scale * model.model.thickness

    def keys_for(self, model: Case) -> dict[str, object]:
        """Return the keys that turn the model's case into the tool's."""
        geometry = dict(model.geometry)
        forces = [self._force_scale(model) * force for force in model.value_of("load.force")]
        return {
            **{f"geometry.{key}": self.scale * geometry[key] for key in _LENGTHS if geometry[key]},
            "geometry.fillet_radii": [self.scale * radius for radius in geometry["fillet_radii"]],
            "load.force": forces,
            "material": self.material.model_dump(exclude_none=True),
            "model.state": self.state or model.model.state,
            "model.thickness": self._thickness(model),
            "probes": (),
            "tool": None,
        }

    def carried(self, model: Result, tool: Result) -> Result:
        """Return the model's result with the tool's stresses and fatigue beside its own.

        The tool is solved, not scaled: Poisson's ratio is not the model's, nor perhaps the state.
        """
        found = self._scales(model.case, tool.case)
        for name, quantity in tool.items():
            if name.startswith("fatigue."):
                found[name] = quantity
            elif name.rpartition(".")[2] in _CARRIED:
                found[f"tool.{name}"] = replace(quantity, at=None)  # not a place on the model
        return replace(
            model,
            overloads=tool.overloads,
            quantities={**model.quantities, **found},
            charts=(*model.charts, *tool.charts),
            tables=(*model.tables, *tool.tables),
            warnings=tuple(dict.fromkeys((*model.warnings, *tool.warnings))),
        )

    def _scales(self, model: Case, tool: Case) -> dict[str, Quantity]:
        """Return the factors for measured stresses; a flat and a round part are not similar."""
        is_round = model.elasticity.axisymmetric
        if is_round != tool.elasticity.axisymmetric:
            return {}
        across = self.scale if is_round else self._thickness(model) / model.model.thickness
        scale = stress_scale(self._force_scale(model), self.scale, across)
        found = {"tool.stress_scale": Quantity.exact(scale, "")}
        if model.fringe_stress:
            found["tool.stress_per_fringe"] = Quantity.exact(scale * model.fringe_stress, "MPa")
        return found
