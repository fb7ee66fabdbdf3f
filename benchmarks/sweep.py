"""Time a sweep of 200 broach designs on one process and on two.

    python benchmarks/sweep.py             # about two minutes
    python benchmarks/sweep.py --memory    # also 2,000 designs, for their memory

Each run is the whole command in a new folder: start-up, solves, sweep.csv and charts. The two
take turns three times, and the fastest of each counts. It needs psutil, from the `dask` extra.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

CASE = Path(__file__).resolve().parent.parent / "examples" / "keyway-broach.toml"
RANGES = ("geometry.regrind=0:3.75", "geometry.fillet_radii.all=3:5", "geometry.back_angle=50:60")
DESIGNS = 200


@dataclass(frozen=True)
class Run:
    """Wall and processor time in seconds, and the peak resident memory in MB."""

    seconds: float
    processor: float
    command_memory: float
    worker_memory: float


def _children_seconds() -> float:
    return os.times().children_user + os.times().children_system


def run(designs: int, jobs: int) -> Run:
    """Sweep a Latin hypercube, watching the command and its workers."""
    memory: dict[int, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "photofem", "sweep", str(CASE), "--out", folder]
        command += [f"--samples={designs}", f"--jobs={jobs}", *(f"--vary={r}" for r in RANGES)]
        start, spent = time.perf_counter(), _children_seconds()
        with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
            while process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for member in (process, *process.children()):
                        resident = member.memory_info().rss / 1e6
                        memory[member.pid] = max(memory.get(member.pid, 0), resident)
                with suppress(psutil.TimeoutExpired):  # watching often would take from two jobs
                    process.wait(1)
            seconds = time.perf_counter() - start
            if process.returncode:
                sys.exit(process.stderr.read().decode())
        solved = Path(folder, "sweep.csv").read_text("utf-8-sig").count(",converged,")
    own = memory.pop(process.pid)
    found = Run(seconds, _children_seconds() - spent, own, max(memory.values()))
    print(
        f"{designs:7} {solved:9} {jobs:4} {found.seconds:7.1f} {found.processor:6.1f} "
        f"{found.command_memory:11.0f} {found.worker_memory:10.0f}",
        flush=True,
    )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--memory", action="store_true", help="also run ten times the designs")
    with_memory = parser.parse_args().memory
    print("designs converged jobs wall, s CPU, s command, MB worker, MB")
    rounds = [(run(DESIGNS, 1), run(DESIGNS, 2)) for _ in range(3)]
    one, two = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
    many = run(10 * DESIGNS, 2) if with_memory else None
    print(f"\nTwo processes are {one.seconds / two.seconds:.2f} times as fast as one.")
    if many:
        print(
            f"Ten times the designs take {many.command_memory / two.command_memory:.2f} times the "
            f"memory in the command, and {many.worker_memory / two.worker_memory:.2f} in a worker."
        )


if __name__ == "__main__":
    main()
