"""How time and memory grow with the number of teeth, and of holes.

    python benchmarks/growth.py [--without-largest]

Each case is solved warm at the default settings, in a process of its own. The time is CPU time:
the least of three solves.
"""

import resource
import subprocess
import sys
import time

import photofem


def broach(teeth):
    """A steel keyway broach with a force on every tooth, all of which are read."""
    shape = {"pitch": 10, "depth": 4, "fillet_radii": 2, "land": 3, "body_height": 12}
    angles = {"rake_angle": 15, "clearance_angle": 3, "back_angle": 50, "back_radius": 3}
    return {
        "geometry": {"kind": "broach", "teeth": teeth, **shape, **angles},
        "material": {"name": "steel"},
        "model": {"thickness": 8},
        "load": {"force": 1000, "angle": 20},
    }


def plate(holes):
    """A plate with rows of ten holes of five sizes, pulled along the rows, with no probes."""
    width, height = 200, 2 * holes
    corners = {"bottom": [width, 0], "right": [width, height], "top": [0, height], "left": [0, 0]}
    body = {"start": [0, 0], "edges": [{"to": to, "name": name} for name, to in corners.items()]}
    circles = (
        {"center": [10 + 20 * i, 10 + 20 * j], "radius": 3 + (7 * i + 3 * j) % 5 / 2}
        for i in range(10)
        for j in range(holes // 10)
    )
    return {
        "geometry": {"kind": "outline", "loops": [body, *circles]},
        "supports": [{"on": "left", "fix": "x"}],
        "loads": [{"on": "right", "pressure": -10}],
    }


SERIES = {"teeth": (broach, (4, 40, 200)), "holes": (plate, (10, 100))}


def measure(name, count):
    build, seconds = SERIES[name][0], []
    photofem.build_case(broach(1)).solve()
    for _ in range(3):
        start = time.process_time()
        result = photofem.build_case(build(count)).solve()
        seconds.append(time.process_time() - start)
    megabytes, last = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024, result.steps[-1]
    print(min(seconds), megabytes, last.unknowns, last.mesh, "yes" if result.is_good else "no")


def main():
    print("| Case | Time, s | Over the smallest | Memory, MB | Unknowns | Meshes | Converged |")
    print("|---|---|---|---|---|---|---|")
    for name, (_, counts) in SERIES.items():
        smallest = None
        for count in counts[: 2 if "--without-largest" in sys.argv else None]:
            printed = subprocess.check_output(
                [sys.executable, __file__, name, str(count)], text=True
            )
            seconds, megabytes, unknowns, meshes, good = printed.split()
            smallest = smallest or float(seconds)
            print(
                f"| {count} {name} | {float(seconds):.2f} | {float(seconds) / smallest:.1f} | "
                f"{megabytes} | {int(unknowns):,} | {meshes} | {good} |",
                flush=True,
            )


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2])) if len(sys.argv) == 3 else main()
