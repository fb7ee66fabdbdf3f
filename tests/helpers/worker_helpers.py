"""Helpers for the tests of pools and sweeps, in a module that a worker can import."""

import csv
import os
import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil

from photofem.core.errors import InputError
from photofem.core.worker import Failure

STOPS = [signal.SIGTERM] + ([] if sys.platform == "win32" else [signal.SIGINT, signal.SIGKILL])
"""The signals that can be sent to one process. On Windows the first ends it at once."""
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
"""Streams for a child. Python under wine starts only with pipes."""


def workers_of(process):
    """Return a process's children, less those that only clean up after the others."""
    found = []
    for child in process.children():
        with suppress(psutil.Error):
            if "resource_tracker" not in " ".join(child.cmdline()) and not is_gone(child.pid):
                found.append(child)
    return found


def act(order):
    match order:
        case "crash":
            psutil.Process().kill()
        case "hang":
            time.sleep(60)
        case "refuse":
            raise InputError("depth = -1: too small.")
        case "raise":
            return 1 / 0
        case "print":
            print("noise", flush=True)
        case "pid":
            return os.getpid()
        case "exit":
            os._exit(3)
        case "has wave":
            return "wave" in sys.modules
        case "threads":
            import numpy  # noqa: F401
            from threadpoolctl import threadpool_info

            return {library["num_threads"] for library in threadpool_info()}
    return order


def stick(path):
    """Leave our process id in a file, then compute without letting another thread run."""
    Path(path).write_text(str(os.getpid()))
    if sys.platform != "linux":  # only Linux can end a worker whose own threads cannot run
        time.sleep(60)
    re.fullmatch("(a+)+b", "a" * 31)


def eventually(condition, seconds=60):
    """Wait for a condition, and return its value."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "it did not happen in time"
        time.sleep(0.02)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class InProcess:
    """Stands in for a pool, to spare a test the start of a worker. It notes what it is given."""

    def __init__(self, *_):
        self.items = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def warm_up(self, _):
        pass

    def run(self, function, items):
        for item in items:
            self.items.append(item)
            try:
                yield item, function(item)
            except InputError as error:
                yield item, Failure(str(error), refused=True)


def finished(journal):
    """Return how many designs a running sweep has recorded."""
    if not journal.exists():
        return 0
    with closing(sqlite3.connect(journal)) as connection, suppress(sqlite3.OperationalError):
        return connection.execute("SELECT count(*) FROM outcomes").fetchone()[0]
    return 0


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))
