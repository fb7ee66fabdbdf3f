"""Stress along the teeth's contours and across their sections, and its gradient at the fillets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from photofem.compare.checks import Check, validate
from photofem.core.arrays import Floats
from photofem.core.plain_data.charts import Chart, Series
from photofem.studies.broach_common.case import STEP
from photofem.studies.broach_common.model import Model
from photofem.studies.broach_common.setup import RADII, TEETH
from photofem.studies.words import span


def gradient_checks(models: Sequence[Model], source: str) -> list[Check]:
    """Hold the exact relative gradient against each formula, fed with the computed fringes."""
    note = (
        f"The formula reads the computed fringes at the edge and {STEP:g} mm below it; the "
        "measured ones are not printed. Both sides share their inputs, so u is the mesh's alone."
    )
    return [
        validate(
            f"{model.label(tooth)}: gradient, {name}",
            model.quantity(tooth, "relative_gradient"),
            model.quantity(tooth, name).number,
            source,
            u_measured=model.quantity(tooth, name).bound / np.sqrt(3),
            group=f"Relative gradient, exact against the {name} formula",
            note=note,
        )
        for name in ("rough", "refined")
        for model in models
        for tooth in TEETH
    ]


def gradient_conclusion(checks: Sequence[Check]) -> str:
    """Say how far each formula is from the exact gradient."""

    def off(name: str) -> str:
        chosen = (c for c in checks if c.name.endswith(name))
        return span((c.reference / (c.computed or np.nan) - 1 for c in chosen), "+z.0%")

    exact = [check.computed or np.nan for check in checks]
    return (
        f"The relative gradient at the fillets is {span(exact, '.2f')} /mm. Read "
        f"{STEP:g} mm below the edge, the rough fringe formula is off by {off('rough')}, and the "
        f"refined one by {off('refined')}."
    )


def _series(model: Model, line: str, column: str, tooth: int, scale: float = 1) -> Series:
    profile, fringes = model.result.profiles[f"{line}{tooth}"], scale / model.fringe_stress
    values, errors = profile.values[column] * fringes, profile.errors[column] * fringes
    return Series(f"r = {RADII[tooth]}", profile.distance, values, errors, group=tooth)


def contour_chart(model: Model) -> Chart:
    """Return the stress round each tooth, from the floor behind it to the floor in front."""
    series = []
    for tooth in TEETH:
        line, points = (
            _series(model, "contour", "direct", tooth),
            model.result.profiles[f"contour{tooth}"].points,
        )
        from_tip = np.hypot(*(points - model.case.geometry.part.tip(tooth)).T)
        along = np.asarray(line.x)[np.argmin(from_tip)] - np.asarray(line.x)
        series.append(replace(line, x=along, y=np.where(from_tip < 2, np.nan, line.y)))
    caption = (
        "Tension is positive. The last 2 mm on each side of the tip depend on how the load is "
        "spread, and are left out."
    )
    x_label = "distance from the tip, mm (fillet on the left, back on the right)"
    return Chart(
        f"Stress along the contour: {model.name}", x_label, "fringes", tuple(series), caption
    )


def root_chart(model: Model) -> Chart:
    """Return the fringes across the first tooth's root, beside the cantilever's straight line."""
    fringes = replace(_series(model, "root", "max_shear", 0, 2), label="fringe order, σ1 - σ2")
    direct = replace(_series(model, "root", "direct", 0), label="direct stress", group=1)
    force, angle = model.case.cutting.forces[0]
    length = model.quantity(0, "section").number
    mean = (
        -force
        * np.sin(np.radians(angle + model.case.geometry.rake_angle))
        / (length * model.case.model.thickness)
    )
    front = model.quantity(0, "root_nominal_stress").number
    beam: Floats = np.linspace(front, 2 * mean - front, len(fringes.x)) / model.fringe_stress
    ratio = np.trapezoid(fringes.y, fringes.x) / np.trapezoid(np.abs(beam), fringes.x)
    caption = (
        f"The area under the fringe order is {ratio:.2f} times the area under the size of the "
        "cantilever's stress."
    )
    series = (
        fringes,
        direct,
        Series("cantilever formula", fringes.x, beam, style="dashed", group=7),
    )
    return Chart(
        f"Across the root of the first tooth: {model.name}",
        "distance from the peak, mm",
        "fringes",
        series,
        caption,
    )


def body_chart(model: Model) -> Chart:
    """Return the fringes from each peak straight down through the body."""
    series = tuple(_series(model, "body", "max_shear", tooth, 2) for tooth in TEETH)
    caption = "The fringe order is twice the largest shear stress, over the stress of one fringe."
    return Chart(
        f"Across the body: {model.name}",
        "distance below the peak, mm",
        "fringe order",
        series,
        caption,
    )
