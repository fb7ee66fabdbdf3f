"""The viewer's pyvista window: its keys, its mouse and its loop."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
import pyvista

from photofem.core.arrays import Floats, Ints
from photofem.geometry.curves import norm
from photofem.viewer.controls import Controls
from photofem.viewer.lettering import HEIGHT, WIDTH
from photofem.viewer.page import BOTTOM, RIGHT, TOP, Page
from photofem.viewer.part_renderer import PartRenderer
from photofem.viewer.scene import Scene

_QUICK = 0.4  # seconds; a slower case is solved only when the knob is let go


class Window:
    """A window on a solved part. Off screen it has no menu."""

    def __init__(self, controls: Controls, *, off_screen: bool) -> None:
        self._controls = controls
        self._plotter = plotter = pyvista.Plotter(
            shape=(1, 2),
            border=False,
            lighting="none",  # VTK then lights from the camera, so what faces it keeps its colour
            off_screen=off_screen,
            notebook=False,
            window_size=[WIDTH, HEIGHT],
            title="photofem view",
            theme=pyvista.themes.DocumentTheme(),
        )
        # VTK swallows what an observer raises, so every action waits here for the loop.
        self._queue: list[Callable[[], None]] = []
        press = None if off_screen else lambda key: self._queue.append(partial(self._key, key))
        self._page = Page(plotter, controls, press)
        page, part = plotter.renderers
        page.SetViewport(0, 0, 1, 1)
        part.SetViewport(
            self._page.left / WIDTH, 1 - BOTTOM / HEIGHT, RIGHT / WIDTH, 1 - TOP / HEIGHT
        )
        self._part = PartRenderer(part, controls.scene)
        self._part.frame(controls.scene.home)
        self._drawn: Scene | None = None
        # Until the user moves the view, it follows a part that grows or a contact that shifts.
        self._followed: Literal["home", "whole"] | None = "home"
        self._grip = np.zeros(2)
        self._open, self._dirty, self._peak, self._solve_time = True, True, -1, 0.0

    def picture(self, scale: float) -> Ints:
        """Return rows of RGB, `scale` times the usual size, and close."""
        try:
            self._plotter.window_size = [round(scale * WIDTH), round(scale * HEIGHT)]
            self._draw()
            pixels: Ints = self._plotter.screenshot(return_img=True)
            return pixels
        finally:
            self._plotter.close()

    def run(self) -> None:
        """Show the window until it is closed. The loop is ours so that Ctrl-C gets through."""
        events = self._plotter.iren
        try:
            self._plotter.show(interactive_update=True, auto_close=False)
            self._listen(events)
            while self._open:
                if self._controls.is_stale and (
                    not self._page.is_sliding or self._solve_time < _QUICK
                ):
                    self._draw(solving=True)
                    start = time.monotonic()
                    self._controls.solve()
                    self._solve_time, self._dirty = time.monotonic() - start, True
                if self._dirty:
                    self._draw()
                time.sleep(0.015)
                events.process_events()
                while self._queue:
                    self._queue.pop(0)()
                    self._dirty = True
        finally:
            self._plotter.close()

    def _listen(self, events: Any) -> None:
        """Leave the dragging to pyvista, and replace its keys and its wheel."""
        drag = "rotate" if self._controls.scene.is_solid else "pan"
        events.enable_custom_trackball_style(
            left=drag, control_left="pan", right="pan", shift_right="pan"
        )
        events.clear_key_event_callbacks()
        source = events.interactor
        source.RemoveObservers("CharEvent")
        source.EnableRenderOff()  # the loop renders, once the labels have followed the camera

        def pixel() -> Floats:
            return np.array(source.GetEventPosition(), float)

        def on(who: Any, event: str, action: Any, detail: Callable[[], Any] = pixel) -> None:
            who.AddObserver(event, lambda *_: self._queue.append(partial(action, detail())))

        on(events.style, "StartInteractionEvent", partial(setattr, self, "_grip"))
        on(events.style, "EndInteractionEvent", self._release)
        on(events.style, "MouseWheelForwardEvent", partial(self._zoom, factor=1.25))
        on(events.style, "MouseWheelBackwardEvent", partial(self._zoom, factor=0.8))
        on(source, "KeyPressEvent", self._key, lambda: (source.GetKeySym() or "").lower())
        on(source, "ExitEvent", self._key, lambda: "q")
        on(source, "RenderEvent", lambda _: None)
        source.AddObserver("LeftButtonDoubleClickEvent", lambda *_: source.LeftButtonPressEvent())

    def _key(self, key: str) -> None:
        scene = self._controls.scene
        if key in ("q", "escape"):
            self._open = False
        elif key == "r":
            self._part.frame(scene.whole)
            self._followed = "whole"
        elif key == "z" and scene.marks:
            self._peak = (self._peak + 1) % len(scene.marks)
            near = np.ptp(scene.home, axis=0).max() / (8 if scene.contact_region is None else 2)
            self._part.look(scene.marks[self._peak][0], near)
            self._followed = None
        else:
            self._controls.press(key.removeprefix("kp_"))

    def _zoom(self, pixel: Floats, factor: float) -> None:
        self._part.zoom(pixel - self._part.renderer.GetOrigin(), factor)
        self._followed = None

    def _release(self, pixel: Floats) -> None:
        part, scene = self._part, self._controls.scene
        if norm(pixel - self._grip) > 4:
            self._followed = None
        elif part.renderer.IsInViewport(*map(int, pixel)):
            place = part.place_at(pixel + 0.5 - part.renderer.GetOrigin())
            self._controls.scene = scene.changed(probe=scene.under(place, 6 * part.pixel))
        else:
            self._key(self._page.key_at(*pixel))

    def _draw(self, *, solving: bool = False) -> None:
        scene, part = self._controls.scene, self._part
        self._page.draw(solving=solving)
        if scene is not self._drawn:
            part.draw(scene, self._page.colours)
            if self._followed and not part.holds(corners := getattr(scene, self._followed)):
                part.frame(corners)
        part.annotate()
        self._drawn, self._dirty = scene, False
        self._plotter.render()
