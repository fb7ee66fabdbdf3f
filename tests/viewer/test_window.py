"""The real window, on a virtual screen, driven with a mouse and keys and judged by its pixels."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab

pytestmark = [
    pytest.mark.skipif(
        not (shutil.which("Xvfb") and shutil.which("xdotool")),
        reason="the window is tested with Xvfb and xdotool; install them",
    ),
    pytest.mark.xdist_group("window"),
]

PART, BAR, TEXT = np.s_[70:535, 255:1085], np.s_[60:550, 1125:], np.s_[570:, 255:770]
PROBE = np.s_[570:, 775:]


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def display():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1200x720x24", "-nolisten", "tcp"]
    with _running([*command, "-noreset"], stdout=subprocess.PIPE, text=True) as server:
        yield f":{int(server.stdout.readline())}"


class Desk:
    """A viewer, and a user in front of it."""

    def __init__(self, display, process):
        self.display, self.process = display, process

    def do(self, actions):
        environment = os.environ | {"DISPLAY": self.display}
        subprocess.run(["xdotool", *actions.split()], env=environment, check=True)

    def sees(self, condition):
        """Wait until the screen meets a condition and has come to rest, and return it."""
        deadline, last = time.monotonic() + 90, None
        while time.monotonic() < deadline:
            assert self.process.poll() is None, self.process.stderr.read()
            screen = np.asarray(ImageGrab.grab(xdisplay=self.display).convert("RGB"), int)
            if condition(screen) and np.array_equal(screen, last):
                return screen
            last = screen
            time.sleep(0.15)
        raise AssertionError("the window did not show what was expected")

    def changes(self, actions, before, region):
        self.do(actions)
        return self.sees(lambda screen: not np.array_equal(screen[region], before[region]))


@contextmanager
def _desk(display, *arguments):
    environment = os.environ | {"DISPLAY": display}
    with _running(
        [sys.executable, *arguments],
        env=environment,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        yield Desk(display, process)


def _count(pixels, colour):
    return int((np.abs(pixels - colour).max(axis=-1) < 25).sum())


def _is_drawn(screen):
    return _count(screen[PART], (255, 255, 255)) > 1000 and np.ptp(screen[PART], -1).max() > 100


def _has_message(screen):
    return _count(screen[TEXT], (192, 57, 43)) > 50


def test_a_session_at_the_window(display, root):
    case = root / "photofem/kinds/specimens/holed-plate.toml"
    slider = ("--slider", "geometry.hole_diameter=2:80")
    with _desk(display, "-m", "photofem", "view", case, *slider) as desk:
        first = desk.sees(_is_drawn)
        moved = desk.changes("mousemove 670 200 key 0", first, BAR)
        desk.do("mousemove 60 20 click 1")
        desk.sees(lambda screen: np.array_equal(screen, first))
        assert not np.array_equal(moved[PART], first[PART])

        desk.do("mousemove 670 200 click 1")
        probed = desk.sees(lambda screen: _count(screen[197:204, 667:674], (255, 0, 255)) > 8)
        assert not np.array_equal(probed[PROBE], first[PROBE])
        screen = probed
        for actions in ("key e", "key d", "click 4", "mousedown 1 mousemove 600 250 mouseup 1"):
            screen = desk.changes(actions, screen, PART)
            assert np.array_equal(screen[PROBE], probed[PROBE])
        desk.do("key e d r")
        desk.sees(lambda screen: np.array_equal(screen, probed))

        desk.do("mousemove 218 698 click 1")
        desk.sees(_has_message)
        desk.do("mousemove 216 698 mousedown 1 mousemove 60 698 mouseup 1")
        solved = desk.sees(lambda screen: not _has_message(screen))
        assert not np.array_equal(solved[TEXT], probed[TEXT])
        assert not np.array_equal(solved[PART], probed[PART])

        desk.do("key q")
        assert desk.process.wait(60) == 0
        assert "Traceback" not in desk.process.stderr.read()


def test_ctrl_c_closes_the_window_and_python_carries_on(display, root):
    script = (
        "import sys, photofem\n"
        "result = photofem.solve(photofem.load_case(sys.argv[1]))\n"
        "try: photofem.view(result)\n"
        "except KeyboardInterrupt: sys.exit(7)"
    )
    with _desk(display, "-c", script, root / "photofem/kinds/specimens/disc.toml") as desk:
        desk.sees(_is_drawn)
        desk.process.send_signal(signal.SIGINT)
        assert desk.process.wait(60) == 7
