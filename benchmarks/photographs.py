"""Whether `photofem measure` finds synthetic photographs, and whether its uncertainties hold.

    python benchmarks/photographs.py --count 200 --seed 0 --workers 2
    python benchmarks/photographs.py --count 22 --steps ten
    python benchmarks/photographs.py --count 0          # Only the 24-megapixel picture.

The pictures are those of tests/helpers/photographs.py: eleven parts in turn, with a real bench's
faults and optics that share no code with the product. No hint is given. In one picture of seven,
the part's fillet or load is not the case's; it has no true factor, so only its peaks count.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import tomli_w
from threadpoolctl import threadpool_limits

import photofem

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests/helpers"))
from photographed_parts import SHAPES, solved
from photographs import Shot

WRONG = 4  # Standard uncertainties from the truth, beyond which a number is confidently wrong.


def shot_of(seed, steps):
    shot = Shot.random(seed)
    if steps:  # Phase stepping wants one colour, and a light field that is hardly saturated.
        light = "green" if shot.light == "white" else shot.light
        shot = Shot.random(seed, light=light, exposure=min(shot.exposure, 1.2), polariscope=steps)
    variants = list(SHAPES[shot.shape].variants)
    return replace(shot, variant=variants[seed // 7 % len(variants)]) if seed % 7 == 6 else shot


def trial(steps, seed):
    """Return what was read in one picture, or one set of steps, beside the truth."""
    shot = shot_of(seed, steps)
    result = solved(shot.shape)
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        shots = shot.stepped(steps, flicker=0.1) if steps else [shot]
        files = [one.save(Path(folder) / f"{k}.jpg") for k, one in enumerate(shots)]
        start = time.process_time()
        try:
            found = photofem.measure(result, files, steps=steps)
        except photofem.InputError as error:
            return {"shot": shot, "refusal": str(error), "seconds": time.process_time() - start}
    photo = found.photos[0]
    row = {"shot": shot, "refusal": photo.refusal, "seconds": time.process_time() - start}
    if photo.refusal:
        return row
    light = "white" if shot.light == "white" else "monochromatic"
    readings = {name: (photo.peaks[name], truth) for name, truth in shot.peaks.items()}
    if not shot.variant:
        readings["factor"] = photo.factor, shot.factor
    row["numbers"] = {
        name: (math.nan, math.nan)
        if read.value is None
        else (read.value / truth - 1, read.uncertainty / truth)
        for name, (read, truth) in readings.items()
    }
    row["setup"] = found.setup
    row["optics"] = bool(steps) or found.setup == {"polariscope": shot.polariscope, "light": light}
    orders = photo.orders
    w = shot.birefringence_at(*orders.grid.centres()[orders.measured].T)[0]
    miss = abs(orders.order[orders.measured] - abs(w))
    row["map"] = [np.median(miss), np.mean(miss < 2 * orders.uncertainty[orders.measured])]
    if steps:
        turn = (orders.isoclinic[orders.measured] - np.degrees(np.angle(w)) / 2 + 90) % 180 - 90
        row["map"].append(np.nanmedian(abs(turn)))
    return row


def title(shot):
    differs = f", another {shot.variant}" if shot.variant else ""
    return f"{shot.seed} {shot.shape} ({shot.polariscope}, {shot.light}{differs})"


def describe(row):
    if row["refusal"]:
        return f"{title(row['shot'])}: refused: {row['refusal']}"
    parts = [
        f"{name.partition('.')[0]} " + ("not read" if math.isnan(e) else f"{e:+.1%} ± {u:.1%}")
        for name, (e, u) in row["numbers"].items()
    ]
    if not row["optics"]:
        parts.append(f"taken for {', '.join(row['setup'].values())}")
    return f"{title(row['shot'])}: {'; '.join(parts)}; map {row['map'][0]:.3f}"


def summarise(rows):
    found = [row for row in rows if not row["refusal"]]
    print(f"\nFound with no hint: {len(found)} of {len(rows)} ({len(found) / len(rows):.0%}).")
    if not found:
        return
    print(f"The right optics: {sum(row['optics'] for row in found)} of {len(found)}.")
    numbers = [(row["shot"], *entry) for row in found for entry in row["numbers"].items()]
    groups = {
        "Factors (targets 90% and 1%)": [n for _, name, n in numbers if name == "factor"],
        "Peaks (targets 90% and 3%)": [n for _, name, n in numbers if name != "factor"],
        "Peaks of parts that differ": [n for shot, _, n in numbers if shot.variant],
    }
    print("\n| | Read | Within 2u | Median error | Median u |\n|---|---|---|---|---|")
    for name, group in groups.items():
        errors, spreads = np.reshape([n for n in group if not math.isnan(n[0])], (-1, 2)).T
        if len(errors):
            held = np.mean(abs(errors) <= 2 * spreads)
            print(
                f"| {name} | {len(errors)} of {len(group)} | {held:.0%} "
                f"| {np.median(abs(errors)):.2%} | {np.median(spreads):.2%} |"
            )
    miss, held, *turn = np.transpose([row["map"] for row in found])
    print(
        f"\nMaps: median error {np.median(miss):.3f} fringe (worst map {miss.max():.3f}); "
        f"{held.mean():.0%} of pixels within 2u."
        + "".join(f" Isoclinic angles: median error {np.median(t):.1f}°." for t in turn)
    )
    print(f"Median processor time: {np.median([row['seconds'] for row in rows]):.1f} s.")
    wrong = [(shot, name, e, u) for shot, name, (e, u) in numbers if abs(e) > WRONG * u]
    print(f"Confidently wrong, by over {WRONG}u: {len(wrong)}.")
    for shot, name, error, spread in wrong:
        print(f"  {title(shot)}: {name} {error:+.1%} ± {spread:.1%}")


def large_picture(seed):
    """Time the whole command, from a cold start, on a picture of 6000 by 4000 pixels."""
    shot = Shot.random(seed, "ring", size=6000, jpeg=92, light="green", polariscope="circular-dark")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(tomli_w.dumps(shot.case))
        with ProcessPoolExecutor(1) as pool:  # A child would inherit this process's peak memory.
            pool.submit(shot.save, Path(folder, "large.jpg")).result()
        command = [sys.executable, "-m", "photofem", "measure", "case.toml", "large.jpg"]
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    print(
        f"24 megapixels (targets 15 s and 2 GB): {time.perf_counter() - start:.1f} s, "
        f"{usage.ru_utime + usage.ru_stime:.1f} s of processor time, "
        f"{usage.ru_maxrss / 2**20:.2f} GB{', but refused' if status else ''}.\n",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="that of the first picture")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--steps", choices=("six", "ten"), help="phase-stepped sets")
    parser.add_argument("--no-large", action="store_true", help="leave out the large picture")
    options = parser.parse_args()
    if not options.no_large and not options.steps:
        large_picture(options.seed)
    rows, seeds = [], range(options.seed, options.seed + options.count)
    with ProcessPoolExecutor(options.workers) as pool:
        for row in pool.map(partial(trial, options.steps), seeds):
            rows.append(row)
            print(describe(row), flush=True)
    if rows:
        summarise(rows)
