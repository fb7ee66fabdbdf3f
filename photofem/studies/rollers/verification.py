"""The frictionless contact solver against known answers."""

import math
from dataclasses import replace

import numpy as np

from photofem.compare.checks import Check, verify
from photofem.core.quantity import Quantity
from photofem.fem.contact.model import Assembly, Contact, ContactModel
from photofem.fem.contact.mortar import Seam
from photofem.fem.contact.refinement import solve_contact
from photofem.fem.elasticity import Elasticity, Material
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.geometry.meshing.mesh import mesh_outline
from photofem.geometry.meshing.sizing import Refinement
from photofem.geometry.outline import Outline, Pen
from photofem.kinds.roller.case import RollerCase
from photofem.studies.published import read_data

ALUMINIUM = {"youngs_modulus": 70_000, "poisson_ratio": 0.33}
_RADIUS, _SUPPORT_RADIUS, _NARROW = 10.0, 30.0, 0.002
_SUPPORTS = read_data("rollers/references.toml")
_SECOND_ORDER = "Allowed: the solver's own bound, plus the (a/R)² that Hertz's pressure neglects."
# The group, the source and the reason for the allowance.
HERTZ = ("Hertz's line contact", "Hertz", _SECOND_ORDER)
DISC = ("The roller as a whole disc", "Michell's disc under Hertz's pressure", _SECOND_ORDER)
_SUPPORT = ("The support under a wide contact", _SUPPORTS["source"], _SECOND_ORDER)
_HALF_PLANE = (
    "The support under a narrow contact",
    "Hertz",
    "Allowed: the solver's own bound, plus the a/R by which a body departs from a half-plane.",
)
# Each pair of support, materials, state and a/R occurs at least once.
_HERTZ_CASES = (
    ("convex", False, "plane-strain", _NARROW),
    ("convex", True, "plane-stress", 0.03),
    ("flat", True, "plane-stress", _NARROW),
    ("flat", False, "plane-strain", 0.03),
    ("concave", False, "plane-stress", _NARROW),
    ("concave", True, "plane-strain", 0.03),
)


def _steel_roller(support: str, unlike: bool, state: str, width: float) -> RollerCase:
    """Return a roller loaded to a/R = `width` by Hertz."""
    geometry = {
        "kind": "roller",
        "radius": _RADIUS,
        "support": support,
        "support_radius": _SUPPORT_RADIUS,
    }
    data = {
        "geometry": geometry,
        "material": {"name": "steel"},
        "model": {"state": state},
        "load": {"line_load": 10},
    }
    case = RollerCase.from_data(data | ({"support_material": ALUMINIUM} if unlike else {}))
    return case.with_values({"load.line_load": 10 * (width * _RADIUS / case.hertz.half_width) ** 2})


def hertz_checks() -> list[Check]:
    """Return the width, the pressure and the shear beneath, over supports, materials and states."""
    checks = []
    for support, unlike, state, width in _HERTZ_CASES:
        case = _steel_roller(support, unlike, state, width)
        result, hertz = case.solve(), case.hertz
        metal = "aluminium" if unlike else "steel"
        label = f"{support} {metal}, {state.replace('-', ' ')}, a/R = {width:g}"
        second_order = width**2  # The roller is the first to depart from a parabola.
        seat = _SUPPORT_RADIUS if support == "concave" else math.inf
        rows = [
            ("Half-width", "half_width", hertz.half_width, second_order, HERTZ),
            ("Peak pressure", "peak_pressure", hertz.peak_pressure, second_order, HERTZ),
            (
                "Shear in the roller",
                "roller_max_shear",
                hertz.max_shear_in_disc(_RADIUS, seat),
                second_order,
                DISC,
            ),
        ]
        for name, key, unit in (
            ("Shear in the support", "max_shear", hertz.peak_pressure),
            ("Its depth", "max_shear_depth", hertz.half_width),
        ):
            if width == _NARROW:
                rows.append((name, key, getattr(hertz, key), width, _HALF_PLANE))
            else:
                rows.append((name, key, _SUPPORTS[support][key] * unit, second_order, _SUPPORT))
        for name, key, reference, neglected, (group, source, note) in rows:
            found = result[f"contact1.{key}"]
            allowed = neglected + found.bound / reference
            checks.append(
                verify(
                    f"{name}: {label}",
                    found,
                    reference,
                    source,
                    relative=allowed,
                    group=group,
                    note=note,
                )
            )
    return checks


def nafems_checks() -> list[Check]:
    """Return the NAFEMS roller on its free-sided block, and how exactly it is in contact."""
    case = RollerCase.from_data(
        {
            "geometry": {"kind": "roller", "radius": 50, "support": "flat"},
            "support_material": {"youngs_modulus": 70_000, "poisson_ratio": 0.3},
            "model": {"state": "plane-strain"},
            "load": {"line_load": 35_000},
        }
    )
    roller, block = case.assembly.bodies
    assembly = replace(
        case.assembly, bodies=(roller, replace(block, supports=(Support("base", "xy", "base"),)))
    )
    solution = solve_contact(assembly, case.press, case.grading, case.model.accuracy)
    source, group = "NAFEMS roller (code_aster SSNP154), by Hertz at a/R = 0.12", "NAFEMS roller"
    (found,) = solution.tractions
    closed = float(np.abs(found.gap[found.pressure > 0]).max())
    residuals = {
        "Overlap or gap under pressure, over the widest gap": max(closed, -found.gap.min())
        / found.gap.max(),
        "Unbalanced load, over the load": abs(found.line_load / case.load.line_load - 1),
    }
    return [
        verify(
            "Half-width",
            solution.quantities["contact1.half_width"],
            6.21,
            source,
            relative=(6.21 / 50) ** 2,
            group=group,
            note="Allowed: the (a/R)² that Hertz's theory neglects.",
        ),
        verify(
            "Peak pressure",
            solution.quantities["contact1.peak_pressure"],
            3585.4,
            source,
            relative=(6.21 / 50) ** 2,
            group=group,
            note="Allowed: the (a/R)² that Hertz's theory neglects.",
        ),
        *(
            _round_off(name, value, "the contact conditions", group)
            for name, value in residuals.items()
        ),
    ]


def patch_checks(order: int = 3, tilt: float = 25) -> list[Check]:
    """Press together two unlike blocks, meshed apart and turned by `tilt` degrees."""
    cosine, sine = math.cos(math.radians(tilt)), math.sin(math.radians(tilt))

    def block(height: float) -> Outline:
        a, b, c = (
            (x * cosine - y * sine, x * sine + y * cosine)
            for x, y in ((10, 0), (10, height), (0, height))
        )
        return Outline.of(Pen((0, 0)).line(a, "face").line(b).line(c, "back").close())

    bodies = (
        Problem(
            block(4), Elasticity((Material(210_000, 0.3),)), loads=(EdgeLoad("back", pressure=100),)
        ),
        Problem(
            block(-6), Elasticity((Material(3000, 0.4),)), (Support("back", "normal", "back"),)
        ),
    )
    spots = (((0.0, 0.0), 0.23), ((7 * cosine, 7 * sine), 0.37))
    meshes = [
        mesh_outline(body.outline, Refinement(spots=(spot,)))
        for body, spot in zip(bodies, spots, strict=True)
    ]
    contact = Contact("face", Seam((0, 0), (-sine, cosine)), (0, "face"), (1, "face"))
    model = ContactModel(Assembly(bodies, (contact,)), meshes, order)
    step = model.step()
    stresses = [
        field.everywhere(np.array([[0.2, 0.3], [0.0, 1.0]])).stress for field in model.fields(step)
    ]
    unevenness = {
        "pressure": np.abs(model.tractions(step)[0].pressure - 100).max(),
        "stress in both blocks": max(
            max(np.abs(s.second + 100).max(), np.abs(s.first).max()) for s in stresses
        ),
    }
    group = "Patch test on meshes that do not match"
    return [
        _round_off(f"Unevenness of the {name}", value / 100, "a uniform stress", group)
        for name, value in unevenness.items()
    ]


def _round_off(name: str, value: float, source: str, group: str) -> Check:
    return verify(name, Quantity.exact(value, ""), 0, source, absolute=1e-8, group=group)
