"""The solver against exact solutions, published benchmarks and a second solver."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from photofem.cases.base import Result
from photofem.compare.checks import Check, verify
from photofem.compare.study import Exhibit, Headline, Study
from photofem.geometry.curves import EllipticArc, Line
from photofem.geometry.outline import Edge, Outline
from photofem.kinds.loading import build_case
from photofem.kinds.own.case import OwnShapeCase
from photofem.studies.published import read_data
from photofem.studies.words import miss, passed
from photofem.theory import textbook

_DATA = read_data("benchmarks/references.toml")
_GROUP = "Exact solutions and published benchmarks"
_WIDE = 1000  # a plate this many radii wide is infinite to one part in 10,000


class EllipticMembrane(OwnShapeCase):
    """NAFEMS LE1: a quarter of the ring between two ellipses."""

    def build_outline(self) -> Outline:
        return Outline.of(
            [
                Edge(Line((2000, 0), (3250, 0)), ("base",)),
                Edge(EllipticArc((0, 0), (3250, 0), (0, 2750), 0, math.pi / 2), ("outer",)),
                Edge(Line((0, 2750), (0, 1000)), ("side",)),
                Edge(
                    EllipticArc((0, 0), (2000, 0), (0, 1000), math.pi / 2, -math.pi / 2), ("inner",)
                ),
            ]
        )


def _specimen(kind: str, state: str = "plane-stress", **geometry: float) -> Result:
    model = {"state": state, "tolerance": 0.001}
    return build_case(
        {"geometry": {"kind": kind, **geometry}, "model": model, "load": {"stress": 1}}
    ).solve()


def _concentrations() -> Iterator[Check]:
    hole = _specimen("holed-plate", width=_WIDE, length=_WIDE, hole_diameter=2)
    yield verify("Kirsch: hole, Kt", hole["hole.gross_concentration"], 3, "Kirsch", group=_GROUP)
    fine = hole.case.with_values({"model.tolerance": 1e-4}).solve()
    yield verify(
        "Kirsch: relative gradient, r = 1",
        fine["hole.relative_gradient"],
        7 / 3,
        "Kirsch",
        group=_GROUP,
    )
    strip = _specimen("holed-plate", width=4, hole_diameter=2)["hole.gross_concentration"]
    for name in ("howland", "strip"):
        yield verify(computed=strip, group=_GROUP, **_DATA[name])
    notch = _specimen("notched-bar", width=10 * _WIDE, notch_radius=1)["notch.net_concentration"]
    yield verify(computed=notch, group=_GROUP, **_DATA["ling"])
    for ratio in (0.1, 0.3, 0.5):
        bar = _specimen("notched-bar", width=2, notch_radius=ratio)["notch.net_concentration"]
        name, fit = f"Peterson: notches, 2r/H = {ratio}", textbook.opposite_notches(ratio)
        yield verify(
            name,
            bar,
            fit,
            "Peterson",
            relative=0.02,
            group=_GROUP,
            note="A fit to a chart, good to 2%.",
        )
    cavity = _specimen("holed-plate", "axisymmetric", width=_WIDE, length=_WIDE, hole_diameter=2)
    exact = textbook.spherical_cavity(cavity.case.material.elastic.poisson_ratio)
    yield verify(
        "Spherical cavity, Kt",
        cavity["hole.gross_concentration"],
        exact,
        "Southwell and Gough",
        group=_GROUP,
    )
    groove = _specimen("notched-bar", "axisymmetric", width=10 * _WIDE, notch_radius=1)[
        "notch.net_concentration"
    ]
    name = "Grooved shaft, shallow limit, Kt"
    yield verify(
        name,
        groove,
        _DATA["ling"]["reference"],
        "Ling",
        group=_GROUP,
        note="A groove far smaller than its shaft is a notch in a half-plane.",
    )


def _disc() -> Check:
    data = {
        "geometry": {"kind": "disc", "diameter": 50},
        "model": {"thickness": 5},
        "load": {"force": 1000},
    }
    difference = build_case(data).solve()["center.stress_difference"]
    return verify(
        "Disc: σ1 - σ2 at the centre",
        difference,
        8 * 1000 / (math.pi * 50 * 5),
        "8P/(π·D·t)",
        group=_GROUP,
    )


def _lame() -> Iterator[Check]:
    for state, hoop in (("plane-stress", "syy"), ("plane-strain", "syy"), ("axisymmetric", "szz")):
        shape = "lame-tube" if state == "axisymmetric" else "lame-ring"
        result = build_case(_DATA["cases"][shape] | {"model": {"state": state}}).solve()
        material = result.case.material.elastic
        stress, moved = textbook.lame_bore(
            10,
            20,
            100,
            material.youngs_modulus,
            material.poisson_ratio,
            held_ends=state != "plane-stress",
        )
        yield verify(
            f"Lamé, {state}: hoop stress", result[f"bore.{hoop}"], stress, "Lamé", group=_GROUP
        )
        yield verify(
            f"Lamé, {state}: bore's growth", result["bore.ux"], moved, "Lamé", group=_GROUP
        )


def _second_solver() -> Iterator[Check]:
    table = _DATA["second-solver"]
    for name in ("new", "reground"):
        values: dict[str, Any] = dict(table[name])
        result = build_case(_DATA["cases"]["broach"]).with_values(values.pop("set")).solve()
        for key, references in values.items():
            for tooth, reference in enumerate(references, start=1):
                quantity, label = (
                    result[f"fillet{tooth}.{key}"],
                    f"{name}: fillet {tooth}, {key.replace('_', ' ')}",
                )
                yield verify(
                    label,
                    quantity,
                    reference,
                    table["source"],
                    group="The broach, against a second solver",
                )


def run() -> Study:
    """Solve every benchmark."""
    membrane = EllipticMembrane.from_data(_DATA["cases"]["le1"]).solve()
    tapered, cook = (build_case(_DATA["cases"][name]).solve() for name in ("ic1", "cook"))
    checks = (
        *_concentrations(),
        _disc(),
        *_lame(),
        verify(computed=membrane["D.syy"], group=_GROUP, **_DATA["le1"]),
        verify(computed=tapered["B.sxx"], group=_GROUP, **_DATA["ic1"]),
        verify(computed=cook["C.uy"], group=_GROUP, **_DATA["cook"]),
        *_second_solver(),
    )
    return Study(
        "benchmarks",
        "Benchmarks of the solver",
        "Exact solutions, published benchmarks, and NGSolve 6.2 on its own meshes.",
        headline=headline(checks),
        conclusions=(
            "Published values that are not exact are quoted at second hand, from other solvers' "
            "test decks.",
        ),
        checks=checks,
        exhibits=(Exhibit("NAFEMS LE1", membrane),),
    )


def headline(checks: Sequence[Check]) -> Headline:
    """Return the study's row of the opening table."""
    tight = [c for c in checks if c.uncertainty <= 0.002001 * abs(c.reference)]
    return Headline(
        "The solver itself",
        "It reproduces exact solutions, published benchmarks and a second solver.",
        f"{passed(checks)}.",
        f"{len(tight)} are held to 0.2%, and the worst of those is "
        f"{max(abs(miss(c)) for c in tight):.2%} off. The others are held to their sources' "
        "precision.",
    )
