"""Work for the pool's tests. It has a module of its own so that a worker can import it."""

import os
import re
import signal
import time
from pathlib import Path

from photofem.errors import InputError


def act(order):
    match order:
        case "crash":
            os.kill(os.getpid(), signal.SIGKILL)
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
        case "threads":
            import numpy  # noqa: F401
            from threadpoolctl import threadpool_info

            return {library["num_threads"] for library in threadpool_info()}
    return order


def stick(path):
    """Leave our process id in a file, then compute without letting another thread run."""
    Path(path).write_text(str(os.getpid()))
    re.fullmatch("(a+)+b", "a" * 31)


def eventually(condition, seconds=60):
    """Wait for a condition, and return its value."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "it did not happen in time"
        time.sleep(0.02)
    return value


def is_gone(pid):
    import psutil

    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
