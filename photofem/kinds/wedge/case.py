"""A wedge driven between two jaws, let go and pulled out; and the same joint shaken."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from photofem.cases.base import Result, Sketch
from photofem.cases.contact import ContactCase
from photofem.cases.first_lines import overloaded
from photofem.cases.schema import Length, Number, Section
from photofem.cases.sections.geometry import Geometry
from photofem.cases.sections.material import MaterialSection
from photofem.cases.worst import COMPRESSION, VON_MISES, limits
from photofem.core.errors import InputError
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief
from photofem.fem.contact.condensed import LoadStep
from photofem.fem.contact.model import Assembly, Contact, ContactModel, Slide
from photofem.fem.contact.mortar import Seam
from photofem.fem.contact.refinement import Grading, solve_contact
from photofem.fem.estimate import Estimates
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.geometry.shapes.wedge import wedge_outlines
from photofem.kinds.wedge.charts import history_charts, motion_charts
from photofem.kinds.wedge.history import WedgeHistory
from photofem.kinds.wedge.vibration import Vibration, vibration_quantities, vibration_warnings
from photofem.theory.wedge_joint.statics import Wedge

_Friction = Annotated[float, Number(least=0, most=1)]
_SOFTEST = 1e-6
_PROPORTIONS = (0.02, 5)  # of the length


class WedgeGeometry(Geometry):
    """The part of the wedge that lies between the jaws. `height` is that of its thin end."""

    kind: Literal["wedge"]
    angle: Annotated[float, Number("deg", least=0.1, most=44)]
    length: Length
    height: Length
    jaw_height: Length

    @property
    def head(self) -> float:
        """The height of the thick end."""
        return self.height + self.length * math.tan(math.radians(self.angle))


class WedgeLoad(Section):
    """The driving force, each face's friction, and the spring behind the upper jaw."""

    force: Annotated[float, Number("N")]
    friction: _Friction
    base_friction: _Friction | None = None
    frame_stiffness: Annotated[float, Number("N/mm", above=0)] | None = None


class WedgeCase(ContactCase):
    """The wedge is held by its two faces alone, and by a smooth flat ram on its head."""

    geometry: WedgeGeometry
    jaw_material: MaterialSection | None = None
    load: WedgeLoad
    vibration: Vibration | None = None

    @cached_property
    def statics(self) -> Wedge:
        """The rigid wedge of the paper's formulas."""
        load = self.load
        return Wedge(
            self.geometry.angle,
            load.friction,
            load.friction if load.base_friction is None else load.base_friction,
        )

    def build_assembly(self) -> Assembly:
        shape, load = self.geometry, self.load
        if load.force <= 0:
            does = "pulls the wedge out of its jaws" if load.force else "drives nothing"
            raise InputError(f"load.force = {load.force:g}: it {does}. Allowed: above 0 N.")
        least, most = (share * shape.length for share in _PROPORTIONS)
        for key, value in (("height", shape.height), ("jaw_height", shape.jaw_height)):
            if not least <= value <= most:
                raise InputError(
                    f"geometry.{key} = {value:g}: out of proportion to the length. Allowed: "
                    f"{least:g} to {most:g} mm."
                )
        self._check_stiffnesses()
        wedge, *jaws = wedge_outlines(shape.length, shape.head, shape.height, shape.jaw_height)
        law = self.elasticity_of(self.jaw_material)
        bodies = [Problem(wedge, self.elasticity, (Support("ram", "x", "head"),))]
        holders = ("plate on a spring" if load.frame_stiffness else "frame", "frame")
        bodies += [
            Problem(jaw, law, (Support(name, "xy", "back"),))
            for jaw, name in zip(jaws, holders, strict=True)
        ]
        angle = math.radians(shape.angle)
        slope = Seam((0, shape.head), (-math.sin(angle), -math.cos(angle)))
        contacts = (
            Contact("slope", slope, (0, "slope"), (1, "face"), self.statics.friction),
            Contact(
                "base", Seam((0, 0), (0, 1)), (0, "base"), (2, "face"), self.statics.base_friction
            ),
        )
        slides = [Slide(0, (1, 0))]
        if load.frame_stiffness:
            slides.append(Slide(1, (0, 1), load.frame_stiffness))
        return Assembly(tuple(bodies), contacts, tuple(slides))

    def _check_stiffnesses(self) -> None:
        """Refuse a support so soft that the wedge's own strain would be lost in round-off."""
        least = _SOFTEST * self.material.elastic.youngs_modulus
        limits = {
            "jaw_material.youngs_modulus": (
                (self.jaw_material or self.material).elastic.youngs_modulus,
                least,
                "MPa",
            ),
            "load.frame_stiffness": (
                self.load.frame_stiffness or math.inf,
                least * self.model.thickness,
                "N/mm",
            ),
        }
        for key, (value, limit, unit) in limits.items():
            if value < limit:
                raise InputError(
                    f"{key} = {value:g}: too soft beside the wedge to solve. Allowed: at least "
                    f"{limit:.3g} {unit}."
                )

    def solve(self) -> Result:
        shaken = None
        if self.vibration and self.statics.self_locking:
            shaken = self.vibration.shake(self.statics, self.load.force)
        histories: list[WedgeHistory] = []

        def run(model: ContactModel) -> tuple[LoadStep, Estimates]:
            histories[:] = [WedgeHistory.run(model, self.load.force)]
            return histories[0].shown, histories[0].estimates()

        result = self.result_of(
            solve_contact(self.assembly, run, self._grading, self.model.accuracy)
        )
        charts = history_charts(histories[0]) if result.contacts else ()
        quantities = {**result.quantities, **self._formulas()}
        warnings = [*result.warnings, *self._warnings(result)]
        if shaken:
            charts += motion_charts(shaken.tangential) if shaken.tangential else ()
            quantities |= vibration_quantities(shaken)
            warnings += vibration_warnings(self.statics, shaken)
        overloads = tuple(self._overloads(quantities["statics.clamping_force"].number))
        return replace(
            result,
            quantities=quantities,
            charts=charts,
            warnings=(*overloads, *warnings),
            overloads=overloads,
        )

    def _overloads(self, clamping_force: float) -> Iterator[str]:
        """Hold the mean pressure on the faces against the strengths. Their ends are singular."""
        pressure = clamping_force / (self.geometry.length * self.model.thickness)
        for part, material in (("wedge", self.material), ("jaw", self.jaw_material)):
            known = limits(material.strengths) if material else {}
            strength, words = known.get(VON_MISES) or known.get(COMPRESSION) or (math.inf, "")
            if pressure > strength:
                yield f"the mean pressure on the {part}, {pressure:.0f} MPa, is over {words}."

    @property
    def _grading(self) -> Grading:
        """Even elements along the faces, and smaller ones at their ends. No border is followed."""
        shape = self.geometry
        shares = np.linspace(0, 1, 33)
        sizes = shape.length * np.where(shares % 1, 1 / 16, 1 / 40)
        slope, base = (
            [
                ((x * shape.length, start + x * (end - start)), size)
                for x, size in zip(shares, sizes, strict=True)
            ]
            for start, end in ((shape.head, shape.height), (0.0, 0.0))
        )
        return Grading([slope + base, slope, base], lambda _: [])

    def _formulas(self) -> dict[str, Quantity]:
        wedge = self.statics
        clamp = wedge.clamping_force(self.load.force)
        return {
            "statics.self_locking": Quantity.exact(wedge.self_locking, ""),
            "statics.locking_angle": Quantity.exact(wedge.locking_angle, "deg"),
            "statics.margin": Quantity.exact(wedge.margin, ""),
            "statics.clamping_force": Quantity.exact(clamp, "N"),
            "statics.release_force": Quantity.exact(wedge.release_force(clamp), "N"),
        }

    def first_lines(self, result: Result) -> list[str]:
        if not result.contacts:  # the contact failed, so only the formulas are known
            return super().first_lines(result)
        locks, *rest = self._locking_lines(result)
        return [locks, *overloaded(result.overloads), *rest]

    def _locking_lines(self, result: Result) -> list[str]:
        angle, locking = self.geometry.angle, self.statics.locking_angle
        limit = f"its slope is {angle:g}°, and friction holds one of up to {locking:.3g}°"
        clamp, held, release = (result[f"{n}_force"] for n in ("clamping", "held", "release"))
        if not (self.statics.self_locking and held.value != 0):
            cause = "it springs back when let go" if self.statics.self_locking else limit
            return [
                f"No, the wedge does not lock: {cause}.",
                f"While it is driven, it clamps with {brief(clamp)}.",
            ]
        lines = [
            f"Yes, the wedge locks: {limit}.",
            f"It clamps with {brief(clamp)} while driven, and holds {brief(held)} once let go.",
            f"A pull of {brief(release)} releases it.",
        ]
        if "vibration.holds" not in result:
            return lines
        if not result["vibration.holds"].value:
            return [*lines, "The vibration frees it."]
        shaken = brief(result["vibration.release_force"])
        return [*lines, f"It stays locked under the vibration, but {shaken} then releases it."]

    def _warnings(self, result: Result) -> list[str]:
        wedge, notes = self.statics, []
        if "thickness" not in self.model.model_fields_set:
            notes.append("there is no model.thickness, so 1 mm is assumed.")
        if result.contacts and not result["held_force"].value:
            cause = f"it locks only below {wedge.locking_angle:.4g}°"
            if wedge.self_locking:
                cause = "its faces never slid in, so it springs back"
            notes.append(f"the wedge pops out when let go: {cause}.")
        elif result.contacts:
            kept = result["held_force"].number / result["clamping_force"].number
            if kept < 0.99:
                notes.append(
                    f"the wedge loses {1 - kept:.1%} of its clamping force when let go, which "
                    "statics.release_force ignores. A softer load.frame_stiffness keeps more."
                )
        if self.vibration and not wedge.self_locking:
            notes.append("there is no standing joint to shake.")
        if result.contacts and result["travel"].number > 0.1 * self.geometry.length:
            notes.append(
                "the wedge travels over a tenth of its length, but the model takes the travel as "
                "small."
            )
        return notes

    def sketch(self) -> Sketch:
        shape = self.geometry
        length, gap = shape.length, 0.12 * shape.length
        wedge, *jaws = self.assembly.bodies
        driven = replace(wedge, supports=(), loads=(EdgeLoad("head", force=(self.load.force, 0)),))
        middle = (0.6 * length, 0.4 * shape.head + 0.6 * shape.height)
        marks = (
            Dimension((0, -shape.jaw_height), (length, -shape.jaw_height), f"{length:g}", -gap),
            Dimension((length, 0), (length, shape.height), f"{shape.height:g}", -gap),
            Dimension((length, -shape.jaw_height), (length, 0), f"{shape.jaw_height:g}", -gap),
            Callout(
                middle, (middle[0], shape.head + shape.jaw_height / 2), f"slope {shape.angle:g}°"
            ),
        )
        return Sketch((driven, *jaws), marks)
