"""The viewer's pyvista window: its layout, its mouse and its loop."""

import textwrap
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
import pyvista
from vtkmodules.vtkInteractionStyle import vtkInteractorStyleUser

from photofem.core.arrays import Floats, Ints
from photofem.core.rounding import round_down
from photofem.geometry.curves import norm
from photofem.report.figures.canvas import COLOURS, FAINT, INK
from photofem.viewer.controls import Controls, Switch
from photofem.viewer.panel import HEIGHT, WIDTH, Panel
from photofem.viewer.part_renderer import PartRenderer
from photofem.viewer.scene import Scene
from photofem.viewer.sliders import Slider

_MENU, _TOP, _RIGHT, _BOTTOM = 250, 62, 1090, 540  # the edges of the part's area
_TRACK = (18, _MENU - 18)
_ROW = 20
_LABELS = 9  # the other peaks get theirs on zooming in
_GREY = "#616e7c"
_QUICK = 0.4  # seconds; a slower case is solved only when the knob is let go
_HELP = "Click the part to read a point.\nDrag to move; turn the wheel to zoom."


class Window:
    """A window on a solved part. Off screen it has no menu."""

    def __init__(self, controls: Controls, *, off_screen: bool) -> None:
        self._controls, self._left = controls, 0 if off_screen else _MENU
        self._plotter = plotter = pyvista.Plotter(
            shape=(1, 2),
            border=False,
            off_screen=off_screen,
            notebook=False,
            window_size=[WIDTH, HEIGHT],
            title="photofem view",
            theme=pyvista.themes.DocumentTheme(),
        )
        part, overlay = plotter.renderers
        # The part reaches a little under the margins, or rounding would leave a gap uncleared.
        edges = np.add((self._left, HEIGHT - _BOTTOM, _RIGHT, HEIGHT - _TOP), (-4, -4, 4, 4))
        part.SetViewport(*np.maximum(edges, 0) / (WIDTH, HEIGHT, WIDTH, HEIGHT))
        overlay.SetViewport(0, 0, 1, 1)
        overlay.PreserveColorBufferOn()
        self.panel, self.part = Panel(overlay), PartRenderer(plotter, controls.state.sampled.bounds)
        self.part.frame(controls.state.home)
        self._queue: list[Callable[[], None]] = []
        self._drawn: Scene | None = None
        # Until the user moves the view, it follows a part that grows or a contact that shifts.
        self._followed: Literal["home", "whole"] | None = "home"
        self._knob: Slider | None = None
        self._pressed: Floats | None = None
        self._grip: Floats | None = None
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
        events, size = self._plotter.iren, None
        try:
            self._listen(events)
            self._plotter.show(interactive_update=True, auto_close=False)
            while self._open:
                if size != (size := tuple(self._plotter.window_size)):
                    self._drawn, self._dirty = None, True
                if self._controls.is_stale and (self._knob is None or self._solve_time < _QUICK):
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
        finally:
            self._plotter.close()

    def _listen(self, events: Any) -> None:
        """Replace VTK's keys and its 3D camera with our own."""
        events.clear_key_event_callbacks()
        events.style = vtkInteractorStyleUser()
        source = events.interactor
        source.RemoveObservers("CharEvent")

        def pixel() -> Floats:
            return np.array(source.GetEventPosition(), float)

        def on(
            event: str, action: Callable[[Any], None], detail: Callable[[], Any] = pixel
        ) -> None:
            # VTK swallows what an observer raises, so the action waits for the loop.
            source.AddObserver(event, lambda *_: self._queue.append(partial(action, detail())))

        on("LeftButtonPressEvent", self._press)
        on("LeftButtonDoubleClickEvent", self._press)
        on("MouseMoveEvent", self._move)
        on("LeftButtonReleaseEvent", self._release)
        on("MouseWheelForwardEvent", partial(self._zoom, factor=1.25))
        on("MouseWheelBackwardEvent", partial(self._zoom, factor=0.8))
        on("KeyPressEvent", self._key, lambda: (source.GetKeySym() or "").lower())
        on("ExitEvent", self._key, lambda: "q")

    def _key(self, key: str) -> None:
        state = self._controls.state
        if key in ("q", "escape"):
            self._open = False
        elif key == "r":
            self.part.frame(state.whole)
            self._followed = "whole"
        elif key == "z" and state.marks:
            self._peak = (self._peak + 1) % len(state.marks)
            near = np.ptp(state.home, axis=0).max() / (8 if state.contact_region is None else 2)
            self.part.look(state.marks[self._peak][0][:2], near)
            self._followed = None
        else:
            self._controls.press(key.removeprefix("kp_"))
        self._dirty = True

    def _zoom(self, pixel: Floats, factor: float) -> None:
        self.part.zoom(pixel, factor)
        self._followed, self._dirty = None, True

    def _press(self, pixel: Floats) -> None:
        if self.part.renderer.IsInViewport(*map(int, pixel)):
            self._pressed, self._grip = pixel, self.part.point_at(pixel)
        else:
            self.panel.press(pixel)
            self._move(pixel)
        self._dirty = True

    def _move(self, pixel: Floats) -> None:
        if self._knob is not None:
            value = np.interp(
                self.panel.place_of(pixel)[0], _TRACK, (self._knob.low, self._knob.high)
            )
            self._controls.values[self._knob] = self._knob.snap(float(value))
            self._dirty = True
        elif self._grip is not None and (self._pressed is None or norm(pixel - self._pressed) > 4):
            shift = self._grip - self.part.point_at(pixel)
            self.part.look(self.part.centre + shift, self.part.height)
            self._pressed, self._followed, self._dirty = None, None, True

    def _release(self, pixel: Floats) -> None:
        if self._pressed is not None:
            place = self.part.point_at(pixel)
            self._controls.change(probe=self._controls.state.under(place, 6 * self.part.pixel))
        self._knob = self._pressed = self._grip = None
        self._dirty = True

    def _draw(self, *, solving: bool = False) -> None:
        panel, state, left = self.panel, self._controls.state, self._left + 16
        if state is not self._drawn:
            if self._followed and not self.part.holds(corners := getattr(state, self._followed)):
                self.part.frame(corners)
            self.part.draw(state)
        self._drawn, self._dirty = state, False
        panel.clear()
        self._draw_marks(state)
        for margin in (
            (0, 0, WIDTH, _TOP),
            (_RIGHT, 0, WIDTH, HEIGHT),
            (0, _BOTTOM, WIDTH, HEIGHT),
        ):
            panel.fill(margin, "white")
        panel.text(left, 10, state.heading, 19)
        panel.text(left, 38, "Solving…" if solving else state.caption, 12, _GREY)
        panel.colour_bar((_RIGHT + 12, _TOP + 40, _RIGHT + 34, _BOTTOM - 10), state)
        length = round_down(120 * self.part.pixel * panel.stretch[0])
        end = left + length / self.part.pixel / panel.stretch[0]
        panel.fill((left, _BOTTOM + 14, end, _BOTTOM + 17), INK)
        panel.text(
            end + 8,
            _BOTTOM + 7,
            f"{length:g} mm" + "; y runs to the right, x upwards" * self.part.is_turned,
            12,
        )
        if message := self._controls.message:
            panel.text(left, _BOTTOM + 36, textwrap.fill(message, 105), 15, "#c0392b")
        else:
            panel.text(left, _BOTTOM + 36, "\n".join(state.results))
            probed = "\n".join(state.probed.lines()) if state.probed else ""
            panel.text(
                780, _BOTTOM + 36, probed or _HELP * bool(self._left), 13, INK if probed else _GREY
            )
        if self._left:
            self._draw_menu()
        self._plotter.render()

    def _draw_marks(self, state: Scene) -> None:
        panel, area = self.panel, np.array([[self._left, _TOP], [_RIGHT, _BOTTOM]], float)

        def placed(points: Floats) -> Floats:
            return panel.place_of(self.part.pixels_of(points))

        marks = [(placed(point[:2]), text) for point, text in state.marks if state.peaks]
        marks = [mark for mark in marks if ((mark[0] > area[0]) & (mark[0] < area[1])).all()]
        if labelled := marks[:_LABELS]:
            anchors, texts = zip(*labelled, strict=True)
            centres, weights = state.interest(self.part.pixel * panel.stretch.min())
            panel.labels(np.array(anchors), list(texts), area, placed(centres), weights)
        for place, _ in marks:
            panel.dot(place, "white")
        if state.probed:
            panel.dot(placed(state.moved(np.array(state.probed.point))), "magenta")

    def _draw_menu(self) -> None:
        panel, controls, y = self.panel, self._controls, 10
        panel.fill((0, 0, _MENU, HEIGHT), "#f0f3f6")
        views = [
            Switch(key, label, False, partial(self._key, key))
            for key, label in (("z", "next peak"), ("r", "whole part"), ("q", "close"))
        ]
        for switches, marks in ((controls.fields, "○●"), (controls.layers, "☐☑"), (views, "››")):
            for switch in switches:
                colour = COLOURS[0] if switch.is_on else INK
                panel.text(16, y, f"{marks[switch.is_on]} {switch.label}", 14, colour)
                panel.text(_MENU - 28, y, switch.key, 14, _GREY)
                panel.button((0, y, _MENU, y + _ROW), switch.action)
                y += _ROW
            y += 14
        for number, (slider, value) in enumerate(controls.values.items()):
            y = HEIGHT - 54 * (len(controls.values) - number)
            knob = float(np.interp(value, (slider.low, slider.high), _TRACK))
            label = slider.label(value)
            panel.text(16, y, label, min(13, 400 / len(label)))
            panel.fill((_TRACK[0], y + 28, _TRACK[1], y + 32), FAINT)
            panel.fill((knob - 5, y + 21, knob + 5, y + 39), COLOURS[0])
            panel.button((0, y + 16, _MENU, y + 44), partial(setattr, self, "_knob", slider))
