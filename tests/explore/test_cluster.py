"""Sweeps on a real Dask scheduler and workers, which these tests start on 127.0.0.1."""

import ctypes
import json
import shutil
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import numpy as np
import psutil
import pytest
from worker_helpers import PIPES, act, eventually, finished, is_gone, read_csv, workers_of

import photofem
from photofem.explore.designs import Job
from photofem.explore.runners import cluster
from photofem.kinds.registry import template

pytest.importorskip("distributed")
if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
    pytest.skip("under wine, Dask waits for ever for a coarse clock", allow_module_level=True)
pytestmark = pytest.mark.xdist_group("dask")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path, root, monkeypatch):
    """Starts `dask ...` processes, and ends them and their children afterwards."""
    monkeypatch.setenv("PYTHONPATH", str(root / "tests/helpers"))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))

    def end(process):
        with suppress(psutil.NoSuchProcess):
            for member in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait(10)

    with ExitStack() as stack:

        def start(*arguments, cwd=tmp_path):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = psutil.Popen(command, cwd=cwd, **PIPES)
            for stream in (process.stdout, process.stderr):
                threading.Thread(target=stream.read, daemon=True).start()
            stack.callback(end, process)
            return process

        yield start


@pytest.fixture
def scheduler(dask, tmp_path):
    process = dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")

    def address():
        with suppress(OSError, ValueError):
            return json.loads((tmp_path / "scheduler.json").read_text())["address"]

    process.address = eventually(address)
    assert process.address.startswith("tcp://127.0.0.1:")
    return process


def test_a_sweep_survives_the_loss_of_one_of_two_workers(cli, dask, scheduler, tmp_path):
    doomed = dask("worker", scheduler.address, "--nthreads", "1", "--no-nanny")
    nanny = dask("worker", scheduler.address, "--nthreads", "1")
    with cluster.Cluster(scheduler.address) as connection:
        eventually(lambda: connection._threads() == 2)
    (case := tmp_path / "bar.toml").write_text(template("notched-bar"))

    def kill_on_the_way():
        done = eventually(lambda: workers_of(doomed) and finished(tmp_path / "out/sweep.sqlite"))
        [child] = workers_of(doomed)
        doomed.kill()
        return done, child.pid

    with ThreadPoolExecutor(1) as threads:
        killing = threads.submit(kill_on_the_way)
        vary = "load.force=100:1200:12"
        outcome = cli("sweep", case, "--vary", vary, "--scheduler", scheduler.address)
    done, child = killing.result()
    assert outcome.code == 0 and done < 12 and eventually(lambda: is_gone(child), 5)
    assert eventually(lambda: not any(map(workers_of, nanny.children())), 10)
    local = photofem.load_case(case, {"load.force": 100}).solve()["notch.peak_stress"].value
    peaks = [float(row["notch.peak_stress"]) for row in read_csv("out/sweep.csv")]
    assert peaks == pytest.approx(local * np.arange(1, 13))

    # A crash or a hang of the work itself costs only its item.
    with cluster.Cluster(scheduler.address, timeout=5) as connection:
        found = dict(connection.run(act, [1, "crash", "hang", 2]))
    assert (found[1], found[2]) == (1, 2)
    assert "crashed" in found["crash"].reason and "time limit" in found["hang"].reason


def test_a_worker_with_the_same_version_but_other_code_is_refused(
    cli, dask, scheduler, root, tmp_path
):
    copy = shutil.copytree(root / "photofem", tmp_path / "other" / "photofem")
    with (copy / "fem" / "elasticity.py").open("a") as stream:
        stream.write("# changed")
    with cluster.Cluster(scheduler.address) as early:  # it connects before the worker joins
        dask("worker", scheduler.address, "--nthreads", "1", "--no-nanny", cwd=copy.parent)
        eventually(early._threads)
        [(_, failure)] = early.run(Job.of(photofem.template("disc"), ()), [{}])
    assert "other code: it has photofem source" in failure.reason and not failure.refused
    (case := tmp_path / "bar.toml").write_text(template("notched-bar"))
    outcome = cli("sweep", case, "--vary", "load.force=100", "--scheduler", scheduler.address)
    assert outcome.code == 2 and "runs other code: it has photofem source" in outcome.err
    assert finished(tmp_path / "out/sweep.sqlite") == 0


def test_a_cluster_without_workers_or_scheduler_is_reported(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "_WORKERLESS_SECONDS", 0.5)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    with cluster.Cluster(scheduler.address) as connection:
        with pytest.raises(photofem.InputError, match="no worker"):
            list(connection.run(act, [1]))
        scheduler.kill()
        scheduler.wait(10)
        with pytest.raises(photofem.InputError, match="connection is lost"):
            list(connection.run(act, [1]))


def test_an_address_where_nothing_answers_is_bad_input(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    (case := tmp_path / "bar.toml").write_text(template("notched-bar"))
    with socket.socket() as silent:  # ours, and not listening
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = cli("sweep", case, "--vary", "load.force=1", "--scheduler", address)
    assert outcome.code == 2 and "no scheduler answers" in outcome.err


def test_a_missing_dask_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(photofem.InputError, match="pip install"), cluster.Cluster("unused"):
        pytest.fail("there is nothing to connect with")
