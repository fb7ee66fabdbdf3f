"""A lane's process may hang, crash or be killed; the next task is done all the same."""

import asyncio
import os
import time

import psutil
import pytest

from photofem.app import lanes


@pytest.fixture
def lane(tmp_path, monkeypatch):
    def perform(order):
        task, _, _, progress = order
        with lanes._Reporter(progress).working("Counting", 3) as advance:
            advance()
            if task == "hang":
                time.sleep(600)
            return os._exit(7) if task == "crash" else os.getpid()

    monkeypatch.setattr(lanes, "_perform", perform)
    made = lanes.Lane("solver", tmp_path, lambda: None)
    yield made
    made.close()


def test_a_long_task_shows_its_progress_and_gives_way_to_a_newer_one(lane, monkeypatch):
    monkeypatch.setattr(lanes, "_OVERTAKEN_AFTER", 0)

    def has_counted():
        return (lane.job or {}).get("done") == 1 and lane.job["total"] == 3

    async def both():
        first = lane.run("Waiting", "hang", overtaken=has_counted)
        return await asyncio.wait_for(asyncio.gather(first, lane.run("", "answer")), 300)

    first, second = asyncio.run(both())
    assert first is lanes.CANCELLED and psutil.pid_exists(second) and lane.job is None


def test_a_crash_costs_one_task_and_a_death_while_idle_none(lane):
    async def tasks():
        assert (await lane.run("", "crash")).reason == "the worker crashed (exit code 7)."
        psutil.Process(first := await lane.run("", "answer")).kill()
        await asyncio.sleep(0.5)
        second = await lane.run("", "answer")
        assert isinstance(second, int) and second != first

    asyncio.run(asyncio.wait_for(tasks(), 300))
