"""How soon the app shows its first picture, and how soon a broach follows its slider.

The browser is already open, as a user's is. Each time is also given over that of the same solve
without the app, in the same run.
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from app_driver import Driver, chromium, running_app

import photofem

CASE = Path(__file__).resolve().parent.parent / "examples" / "keyway-broach.toml"
DEPTHS = [round(11 + 0.1 * step, 1) for step in range(1, 12)]
SLIDE = """(slider, depth) => new Promise((resolve) => {
    const before = trame.state.get("field"), began = performance.now();
    addEventListener("painted", function painted({ detail }) {
        if (Vue.toRaw(detail.field) === Vue.toRaw(before)) return;
        removeEventListener("painted", painted);
        resolve((performance.now() - began) / 1000);
    });
    slider.value = depth;
    slider.dispatchEvent(new Event("input"));
})"""


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main():
    command = [sys.executable, "-m", "photofem", "solve", CASE, "--json"]
    cold = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    case = photofem.load_case(CASE)
    designs = [case.with_values({"geometry.depth": depth}) for depth in DEPTHS]
    warm = statistics.median(seconds(design.solve) for design in designs)
    with chromium() as browser:
        browser.new_page()
        began = time.perf_counter()
        with running_app() as app:
            page = Driver(browser, app.address).page
            page.wait_for_selector(".card .body")
            first = time.perf_counter() - began
            page.wait_for_selector(".card:last-child .body")
            last = time.perf_counter() - began
            page.close()
        began = time.perf_counter()
        with running_app(CASE) as app:
            user = Driver(browser, app.address)
            user.page.wait_for_selector("canvas[data-view]")
            field = time.perf_counter() - began
            slider, slides = user.page.locator('[data-key="geometry.depth"] [type=range]'), []
            for depth in DEPTHS:
                user.settle()
                slides.append(slider.evaluate(SLIDE, depth))
    print("| From | To | Seconds | Over the bare solve |\n|---|---|---|---|")
    for start, end, taken, bare in [
        ("`photofem app`", "the first kind's picture", first, cold),
        ("`photofem app`", "the last kind's picture", last, cold),
        ("`photofem app CASE`", "the broach's stresses", field, cold),
        ("a slider's move", "the new stresses, median", statistics.median(slides), warm),
        ("a slider's move", f"the new stresses, slowest of {len(slides)}", max(slides), warm),
    ]:
        print(f"| {start} | {end} | {taken:.2f} | {taken / bare:.1f} |")
    print(f"\n`photofem solve` takes {cold:.2f} s, and a warm solve {warm:.3f} s.")


if __name__ == "__main__":
    main()
