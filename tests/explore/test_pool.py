import itertools
import os
import subprocess
import sys

import psutil
import pytest
from worker_helpers import PIPES, STOPS, act, eventually, is_gone, workers_of

from photofem.core.worker import Failure
from photofem.explore.runners.pool import Pool


def test_a_crash_an_error_or_a_refusal_costs_only_its_item():
    orders = [1, "crash", 2, "raise", "print", "refuse", "exit", 3]
    with Pool(2) as pool:
        found = dict(pool.run(act, orders))
    assert [found[order] for order in (1, 2, 3, "print")] == [1, 2, 3, "print"]
    assert "crashed" in found["crash"].reason and not found["crash"].refused
    assert found["exit"] == Failure("the worker crashed (exit code 3).")
    assert "ZeroDivisionError" in found["raise"].reason and "1 / 0" in found["raise"].trace
    assert found["refuse"] == Failure("depth = -1: too small.", refused=True)


def test_a_hang_costs_only_its_item():
    with Pool(1, timeout=5) as pool:
        found = dict(pool.run(act, [1, "hang", 2]))
    assert found == {1: 1, "hang": Failure("no result within the time limit of 5 s."), 2: 2}


def test_results_come_as_they_finish_and_items_are_drawn_as_needed():
    numbers = itertools.count()
    with Pool(2) as pool:
        results = pool.run(act, itertools.chain(["hang"], numbers))
        assert sorted(item for item, _ in itertools.islice(results, 6))[0] == 0
    assert next(numbers) < 12


def test_a_worker_is_kept_between_runs_replaced_when_dead_and_ended_with_the_pool():
    with Pool(1) as pool:
        [(_, first)], [(_, again)] = pool.run(act, ["pid"]), pool.run(act, ["pid"])
        assert first == again != os.getpid()
        psutil.Process(first).kill()
        eventually(lambda: is_gone(first))
        [(_, second)] = pool.run(act, ["pid"])
        assert isinstance(second, int) and second != first
    assert is_gone(second)


@pytest.mark.parametrize(("jobs", "early"), [(1, 0), (2, 1), (40, 3)])
def test_a_few_workers_import_ahead_are_called_first_and_end_with_the_pool(jobs, early):
    before = set(workers_of(psutil.Process()))
    with Pool(jobs) as pool:
        pool.warm_up("wave")
        started = set(workers_of(psutil.Process())) - before
        assert len(started) == early
        assert dict(pool.run(act, ["has wave"])) == {"has wave": early > 0}
    assert all(is_gone(process.pid) for process in started)


def test_a_worker_has_one_thread_and_ignores_modules_in_the_working_folder(monkeypatch, tmp_path):
    (tmp_path / "pickle.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with Pool(1) as pool:
        assert dict(pool.run(act, ["threads"])) == {"threads": {1}}


@pytest.mark.parametrize("stop", STOPS)
def test_a_stopped_parent_leaves_no_worker(stop, tmp_path, root):
    mark = tmp_path / "pid"
    script = (
        "import signal, sys, worker_helpers; from photofem.explore.runners.pool import Pool\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with Pool(1) as pool: list(pool.run(worker_helpers.stick, sys.argv[1:]))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, mark], cwd=root / "tests/helpers", **PIPES
    ) as parent:
        worker = int(eventually(lambda: mark.exists() and mark.read_text()))
        assert not is_gone(worker)
        parent.send_signal(stop)
        parent.wait(10)
        assert eventually(lambda: is_gone(worker), 5)


def test_a_script_needs_no_guard_and_no_module_of_its_folder_is_run(tmp_path):
    for name in ("pickle", "signal", "random", "loky"):
        (tmp_path / f"{name}.py").write_text(f"open('ran {name}', 'w')")
    (script := tmp_path / "elsewhere" / "script.py").parent.mkdir()
    script.write_text(
        "import os; from photofem.explore.runners.pool import Pool\n"
        "print('started')\n"
        "def noisy(x): print('noise', flush=True); return -x\n"
        "with Pool(1) as pool: print(list(pool.run(noisy, [2])), 'PYTHONSAFEPATH' in os.environ)"
    )
    with subprocess.Popen([sys.executable, script], cwd=tmp_path, text=True, **PIPES) as process:
        out, err = process.communicate(timeout=120)
    assert out.splitlines() == ["started", "[(2, -2)] False"] and err.strip() in ("noise", "")
    assert not list(tmp_path.glob("ran *"))
