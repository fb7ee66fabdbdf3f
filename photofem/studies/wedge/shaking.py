"""The wedge paper's loop and forced vibration: their checks, and the release force that is left."""

import math
from dataclasses import replace

import numpy as np

from photofem.compare.checks import Check, verify
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.core.rounding import plus_minus
from photofem.theory.wedge_joint.presliding import SPHERE_EXPONENT, Presliding, rough_exponent
from photofem.theory.wedge_joint.release import Joint, Release, reduced_release
from photofem.theory.wedge_joint.vibration import Contact, Shaking, natural_frequency, vibrate
from photofem.theory.wedge_joint.vibration_check import integrate

AMPLITUDES = (100, 300, 1000)
_TUNINGS = (0.2, 0.35, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.95, 1, 1.05, 1.12, 1.2, 1.35, 1.6, 2)
Sweep = dict[float, list[tuple[float, Release]]]
"""For each amplitude: each frequency, and what it does."""


def series_checks(joint: Joint, shaking: Shaking) -> list[Check]:
    """Hold the series (15) against another integration and its energy, and check (13)'s area."""
    across = replace(shaking, amplitude=0.3 * joint.normal_contact.normal_force, cycles=3)
    runs: dict[str, tuple[Contact, Shaking]] = {
        "along the base": (joint.faces(), replace(shaking, cycles=4)),
        "square to the inclined face": (joint.normal_contact, across),
    }
    group, checks = "Forced vibration", []
    for name, (contact, force) in runs.items():
        motion, times = vibrate(contact, force), np.linspace(0, force.duration, 400)
        apart = np.abs(motion.history(times)[:, 0] - integrate(contact, force, times)).max()
        supplied, found = motion.energy_balance()
        checks += [
            verify(
                f"Largest difference in motion {name}, over the peak",
                Quantity.exact(apart / motion.peak, ""),
                0,
                "Runge-Kutta, with springs and sliders for the loop",
                absolute=5e-6,
                group=group,
            ),
            verify(
                f"Kinetic, stored and lost energy {name}",
                Quantity.exact(found, "N·mm"),
                supplied,
                "the force's work",
                relative=1e-6,
                group=group,
            ),
        ]
    face = joint.faces()[0]
    amplitude = 0.8 * face.slip_displacement
    moved, carried = face.loop(amplitude, 2001).T
    energy = Quantity.exact(face.energy_per_cycle(amplitude), "N·mm")
    area = float(np.trapezoid(carried, moved))
    return [
        *checks,
        verify(
            "Energy per cycle at 0.8·Δp",
            energy,
            area,
            "the area inside (13)",
            relative=1e-5,
            group=group,
        ),
    ]


def loop_chart() -> Chart:
    """Return the first loading (12) and the loop (13), for spheres and for rough faces."""
    series = []
    for group, (name, exponent) in enumerate(
        (("spheres", SPHERE_EXPONENT), ("rough faces", rough_exponent(2)))
    ):
        face, first = Presliding(1, 1, exponent), np.linspace(0, 0.8, 30)
        moved, carried = face.loop(0.8).T
        label = f"{name}, j = {exponent:g}: loses {face.energy_per_cycle(0.8):.3f}·fN·Δp"
        series.append(Series(label, moved, carried, group=group))
        series.append(
            Series(
                f"{name}, first loading",
                first,
                [face.force(at) for at in first],
                style="dashed",
                group=group,
            )
        )
    return Chart("The pre-sliding loop (12), (13)", "Δ/Δp", "P/fN", tuple(series))


def sweep(joint: Joint, shaking: Shaking) -> Sweep:
    """Return formula (16) over amplitudes, and frequencies round the joint's own."""
    frequencies = natural_frequency(joint.faces(), shaking.mass) * np.array(_TUNINGS)
    return {
        amplitude: [
            (f, reduced_release(joint, replace(shaking, amplitude=amplitude, frequency=f)))
            for f in frequencies
        ]
        for amplitude in AMPLITUDES
    }


def release_chart(runs: Sweep) -> Chart:
    """Return the reduced release force against frequency. Gross slip is marked on the axis."""
    series = []
    for group, (amplitude, row) in enumerate(runs.items()):
        left = [r.release_force.value if r.release_force else math.nan for _, r in row]
        series.append(
            Series(
                f"P = {amplitude:g} N",
                [f / 1000 for f, _ in row],
                left,
                style="joined",
                group=group,
            )
        )
        if slipped := [f / 1000 for f, release in row if release.release_force is None]:
            series.append(
                Series(
                    f"P = {amplitude:g} N: gross slip",
                    slipped,
                    [0.0] * len(slipped),
                    style="hollow",
                    group=group,
                )
            )
    caption = (
        "Below zero the wedge works loose. In gross slip (16) has no value; those runs are "
        "marked at zero."
    )
    return Chart(
        "Reduced release force (16)", "frequency, kHz", "release force, N", tuple(series), caption
    )


def amplitude_table(joint: Joint, shaking: Shaking) -> Table:
    """Return the reduced release force against amplitude, with the inclined face's normal force."""
    rows = []
    for amplitude in (100, 300, 500, 1000, 1500, 2000):
        release = reduced_release(joint, replace(shaking, amplitude=amplitude))
        found = (
            release.release_force,
            release.displacement,
            release.energy_per_cycle,
            release.least_normal_force,
        )
        cells = (plus_minus(e.value, e.error) if e else "-" for e in found)
        rows.append((f"{amplitude:g}", release.state, *cells))
    columns = (
        "P, N",
        "State",
        "Release force, N",
        "Δ*, mm",
        "Loss per cycle, N·mm",
        "Least normal force, N",
    )
    return Table(f"Against amplitude, at {shaking.frequency:g} Hz", columns, tuple(rows))
