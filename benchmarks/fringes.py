"""Time, memory and accuracy of a 2000 × 2000 fringe picture.

The time runs from a solved case to the bytes of a labelled PNG, so it includes the refinement
under the loads. Each picture is drawn in a fresh process, whose peak memory is reported.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import photofem
from photofem.cases.fringes import framed
from photofem.optics.polariscope.bench import Polariscope
from photofem.report.figures.fringes import draw_fringes

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/helpers"))
import disc_photographs as exact

SIZE, FORCE, TILT = 2000, 800, 25
PICTURES = {
    "disc": ("disc", Polariscope(), None),
    "disc, white light, isoclinics": ("disc", Polariscope(white=True, plane_angle=20), None),
    "broach tooth": ("broach", Polariscope(), [[-10.0, 15.0], [20.0, 45.0]]),
}


def disc(tilt):
    material = {"name": "epoxy-ed6", "fringe_value": exact.FRINGE_VALUE}
    geometry, load = {"kind": "disc", "diameter": exact.DIAMETER}, {"force": FORCE, "tilt": tilt}
    return photofem.build_case({"geometry": geometry, "material": material, "load": load})


def picture(name):
    kind, polariscope, view = PICTURES[name]
    with threadpool_limits(1):
        result = photofem.solve(disc(TILT) if kind == "disc" else photofem.template(kind))
        start = time.process_time()
        model, grid = framed(result, SIZE, view and np.array(view))
        refined = time.process_time()
        draw_fringes(model.map(grid), model.fringe_stress, polariscope)
        end = time.process_time()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"| {name} | {grid.columns} × {grid.rows} | {refined - start:.2f} | {end - refined:.2f} "
        f"| {end - start:.2f} | {peak:.0f} |"
    )


def pixel_accuracy():
    model, grid = framed(photofem.solve(disc(TILT)), SIZE)
    fringes = model.map(grid)
    x, y = np.moveaxis(grid.centres(), -1, 0)
    order = abs(exact.exact_birefringence(x, y, FORCE, TILT))
    shown = (fringes.coverage == 1) & (np.hypot(*np.gradient(order)) < 0.5)
    median, most, worst = np.quantile(abs(fringes.order - order)[shown], [0.5, 0.999, 1])
    print(
        f"\nOrder against the closed form, load tilted {TILT}°, in the {shown.sum():,} pixels that "
        f"show fringes: median error {median:.1g}, 99.9% within {most:.2g}, worst {worst:.2g}."
    )


if __name__ == "__main__":
    print(
        "| picture | pixels | refine, s | draw, s | CPU in all, s | peak MB |"
        + "\n"
        + "|---" * 6
        + "|"
    )
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print(*pool.map(picture, PICTURES), sep="\n")
    with threadpool_limits(1):
        pixel_accuracy()
