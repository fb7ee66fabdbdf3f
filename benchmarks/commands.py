"""Wall time and memory of whole commands, each from a cold start of Python.

    python benchmarks/commands.py

Memory is the largest that any one process of the command reached.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BROACH = Path(__file__).resolve().parent.parent / "examples/keyway-broach.toml"
COMMANDS = (
    (["--help"], 9),
    (["solve", BROACH, "--json"], 5),
    (["solve", BROACH], 3),
    (["validate"], 1),
)


def run(arguments):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(
            [sys.executable, "-m", "photofem", *arguments], cwd=folder, **quiet
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{arguments} failed")
        return time.perf_counter() - start, usage.ru_maxrss / 1024


if __name__ == "__main__":
    print("| Command | Time, s | Memory, MB |\n|---|---|---|")
    for arguments, repeats in COMMANDS:
        seconds, megabytes = map(
            statistics.median, zip(*(run(arguments) for _ in range(repeats)), strict=True)
        )
        shown = " ".join(getattr(argument, "name", argument) for argument in arguments)
        print(f"| `photofem {shown}` | {seconds:.2f} | {megabytes:.0f} |", flush=True)
