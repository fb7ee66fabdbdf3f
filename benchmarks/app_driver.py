"""Starts `photofem app` on loopback, and drives its page in Chromium as a user would."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"width": 1366, "height": 657}  # what a browser leaves of a 1366 x 768 screen
PATIENCE = 120_000  # ms


@contextmanager
def running_app(*arguments, **options):
    """Yield the process, with the `address` that it printed."""
    command = [sys.executable, "-m", "photofem", "app", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            process.address = process.stdout.readline().strip()
            yield process
        finally:
            process.terminate()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # The page needs no OpenGL, which here would be costly software.
        flags = ["--disable-gpu", "--disable-software-rasterizer"]
        browser = playwright.chromium.launch(executable_path=os.fspath(BROWSER), args=flags)
        yield browser
        browser.close()


class Driver:
    """A tab at laptop size. It notes each request, and each error in the console."""

    def __init__(self, browser, address):
        self.page = page = browser.new_page(viewport=LAPTOP, reduced_motion="reduce")
        self.requests, self.errors = [], []
        page.set_default_timeout(PATIENCE)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("websocket", lambda socket: self.requests.append(socket.url))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda said: said.type == "error" and self.errors.append(said.text))
        page.goto(address)

    def settle(self):
        """Wait until the server has done all that was asked, and the page has drawn it."""
        self.page.wait_for_selector(".app")
        for _ in range(2):  # the state that an action changes comes just after its reply
            self.page.evaluate("trame.trigger('act', ['nothing'])")
        self.page.wait_for_selector(".app[aria-busy=false]")
        self.page.evaluate(
            "new Promise((r) => requestAnimationFrame(() => requestAnimationFrame(r)))"
        )

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def enter(self, key, text, item=0):
        field = self.page.locator(f'[data-key="{key}"] input:not([type=range])').nth(item)
        field.fill(text)
        field.press("Enter")
        self.settle()

    def drop(self, *files):
        with self.page.expect_file_chooser() as asked:
            self.press("Open files…")
        with self.page.expect_response("**/upload"):
            asked.value.set_files(files)
        self.settle()

    def click(self, x, y, stage=".stage", off=(0, 0), z=0, **options):
        """Click a point that is given in mm, or `off` it by some pixels."""
        canvas = self.page.locator(f"{stage} canvas[data-view]")
        left, top, scale, *axes = json.loads(canvas.get_attribute("data-view"))
        across, up = (scale * (a * x + b * y + c * z) for a, b, c in axes)
        place = {"x": left + across + off[0], "y": top - up + off[1]}
        canvas.click(position=place, **options)
        self.settle()

    def drag(self, across, down, button="left"):
        """Drag from the middle of the stage by some pixels."""
        box, mouse = self.page.locator(".stage canvas").bounding_box(), self.page.mouse
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse.move(x, y)
        mouse.down(button=button)
        mouse.move(x + across, y + down)
        mouse.up(button=button)
        self.settle()

    def download(self, button, folder):
        with self.page.expect_download() as started:
            self.press(button)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    @property
    def answer(self):
        return self.text(".answer")
