"""Find the part and the optics, with no hint, in folders of real photographs.

    python benchmarks/real_photographs.py FOLDER... [--sheet overlays.png]

Each folder holds a `case.toml` and pictures of that part. A picture named by a number, as `075.jpg`
is, was taken at that load, and such a series is held against a straight line. Any other folder is
taken to show one load, and its pictures are held against their median.
"""

import argparse
import time
from pathlib import Path

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

import photofem
from photofem.compare.photo import specimen_of
from photofem.optics.photo.locate import locate
from photofem.optics.photo.located import PhotoHints
from photofem.optics.photo.photograph import read_photograph

PICTURES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp"}
WIDTH, HEIGHT, ACROSS = 220, 170, 6


def overlay(found, specimen, name):
    """Return a small picture with the outline and the model's dark fringes on it."""
    rgb = found.photograph.rgb
    shrink = min(WIDTH / rgb.shape[1], (HEIGHT - 14) / rgb.shape[0])
    small = cv2.resize(rgb, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    fringes = found.fringes
    whole = np.floor(found.factor * fringes.order + 0.5 * found.polariscope.light_field)
    steps = np.hypot(*(np.diff(whole, axis=axis, append=np.nan) for axis in (0, 1)))
    dark = fringes.grid.centres()[(steps > 0) & (found.factor * fringes.crowding < 0.1)]
    for points, colour in ((dark[::3], (1, 0, 1)), (specimen.edge, (0, 0.8, 1))):
        places = np.rint((found.index(points).T + 0.5) * shrink - 0.5).astype(int)
        small[tuple(places[((places >= 0) & (places < small.shape[:2])).all(axis=1)].T)] = colour
    tile = np.full((HEIGHT, WIDTH, 3), 60, np.uint8)
    tile[14 : 14 + len(small), : small.shape[1]] = 255 * small[..., ::-1].clip(0, 1)
    return cv2.putText(tile, name + " refused" * bool(found.refusal), (0, 11), 0, 0.4, (255,) * 3)


def consistent(given):
    """Return how many of the (name, factor, uncertainty) lie within 2u of what the rest suggest."""
    names, factors, uncertainties = (np.array(column) for column in zip(*given, strict=True))
    expected = np.median(factors)
    if all(name.isdigit() for name in names):
        loads = names.astype(float)
        line = np.polyfit(loads, factors, min(len(loads) - 1, 1), w=1 / uncertainties)
        expected = np.polyval(line, loads)
    return int(np.sum(np.abs(factors - expected) < 2 * uncertainties))


def run(folder, tiles):
    specimen = specimen_of(photofem.solve(folder / "case.toml"))[1]
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in PICTURES)
    given, seconds = [], []
    for path in paths:
        start = time.process_time()
        found = locate(read_photograph(path), specimen, PhotoHints())
        seconds.append(time.process_time() - start)
        tiles.append(overlay(found, specimen, f"{folder.name}/{path.stem}"))
        factor = f"{found.factor:.3f} ± {found.uncertainty:.3f}  {found.polariscope.description}"
        outcome = found.refusal.partition(". ")[0] if found.refusal else factor
        print(
            f"{folder.name}/{path.name}  {found.quality} {found.score:.2f}  {outcome}", flush=True
        )
        if not found.refusal:
            given.append((path.stem, found.factor, found.uncertainty))
    tally = (len(paths), len(given), consistent(given) if given else 0, f"{np.median(seconds):.1f}")
    return "| " + " | ".join(map(str, (folder.name, *tally))) + " |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--sheet", help="a picture to write every overlay to")
    arguments, tiles = parser.parse_args(), []
    cv2.setNumThreads(1)
    with threadpool_limits(1):
        rows = [run(folder, tiles) for folder in arguments.folders]
    print("| Folder | Pictures | Given a factor | Within 2u | Median CPU, s |\n" + "|---" * 5 + "|")
    print(*rows, sep="\n")
    if arguments.sheet:
        tiles += [0 * tiles[0]] * (-len(tiles) % ACROSS)
        lines = [np.hstack(tiles[i : i + ACROSS]) for i in range(0, len(tiles), ACROSS)]
        cv2.imwrite(arguments.sheet, np.vstack(lines))
