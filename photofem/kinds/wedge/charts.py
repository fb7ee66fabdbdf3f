"""Charts of a wedge's load history and of its shaking."""

import numpy as np

from photofem.core.plain_data.charts import Chart, Series
from photofem.kinds.wedge.history import RAM, WedgeHistory
from photofem.theory.wedge_joint.vibration import Motion

_AT_THE_ENDS = "Friction makes a sharp end of a sliding face singular: a spike there has no limit."


def history_charts(history: WedgeHistory) -> tuple[Chart, ...]:
    """Return the force against the travel, then each face's pressure and its stick and slip."""
    model = history.model
    parts = {"let go": (history.driven, *history.unloading)}
    moments = {"driven": history.driven}
    if history.pulled:
        parts["pulled"] = (history.unloading[-1], *history.pulled)
        moments |= {"let go": history.unloading[-1], "at release": history.release}
    back = model.travel(history.driven, RAM)
    path = tuple(
        Series(
            label,
            [1000 * (back - model.travel(step, RAM)) for step in steps],
            [model.force(step, RAM) for step in steps],
            style="joined",
        )
        for label, steps in parts.items()
    )
    charts = [
        Chart(
            "Letting go and pulling out",
            "head's return from the driven position, µm",
            "force on the head, N",
            path,
        )
    ]
    for index, contact in enumerate(model.assembly.contacts):
        faces = {label: model.tractions(step)[index] for label, step in moments.items()}
        along = "distance from the head, mm"
        pressures = tuple(
            Series(label, f.points[0][:, 0], f.pressure) for label, f in faces.items()
        )
        charts.append(
            Chart(
                f"Pressure on the {contact.name}", along, "pressure, MPa", pressures, _AT_THE_ENDS
            )
        )
        if not contact.friction:
            continue
        outward = -np.sign(contact.seam.normal[1])
        used = tuple(
            Series(label, f.points[0][on, 0], outward * f.shear[on] / (f.friction * f.pressure[on]))
            for label, f in faces.items()
            for on in [f.pressure > 0]
        )
        caption = "At +1 the face slips in, at -1 it slips out, and in between it sticks."
        charts.append(
            Chart(
                f"Stick and slip on the {contact.name}",
                along,
                "friction over its limit",
                used,
                caption,
            )
        )
    return tuple(charts)


def motion_charts(motion: Motion) -> tuple[Chart, ...]:
    """Return the displacement against time, and the loops that it traces."""
    times = np.linspace(0, motion.reversals[-1][0], min(400 + 20 * len(motion.reversals), 4000))
    moved, force = motion.history(times).T
    label = "displacement, µm"
    return (
        Chart(
            "Vibration along the base",
            "time, ms",
            label,
            (Series("series (15)", 1000 * times, 1000 * moved),),
        ),
        Chart(
            "Loops of the two faces",
            label,
            "restoring force, N",
            (Series("series (15)", 1000 * moved, force),),
        ),
    )
