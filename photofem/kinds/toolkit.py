"""What a kind of the user's own is built from. These names are public: see `register_kind`."""

from photofem.cases.schema import Force, Length, Number, Pressure, Section
from photofem.cases.sections.geometry import Geometry
from photofem.cases.sections.probes import peak_estimates
from photofem.cases.static import StaticCase
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.fem.estimate import Estimate, prefixed
from photofem.fem.problem import EdgeLoad, PointLoad, Problem, Support
from photofem.geometry.outline import Outline, Pen

__all__ = [
    "Callout", "Dimension", "EdgeLoad", "Estimate", "Force", "Geometry", "Length", "Number",
    "Outline", "Pen", "PointLoad", "Pressure", "Problem", "Section", "StaticCase", "Support",
    "peak_estimates", "prefixed",
]  # fmt: skip
