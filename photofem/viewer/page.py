"""All of the window but the part: its text, and pyvista's colour bar, buttons and sliders."""

import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyvista

from photofem.report.figures.canvas import COLOURS, FAINT, INK
from photofem.report.figures.symbols import LOADED
from photofem.viewer.controls import Controls
from photofem.viewer.lettering import GREY, HEIGHT, WIDTH, lettering, stretch

MENU, TOP, RIGHT, BOTTOM = 250, 62, 1090, 570
"""The edges of the part's area, from the top left."""

_ROW, _SLIDER = 20, 46


class Page:
    """Draws in a plotter's active renderer. With no `press` for its buttons, it has no menu."""

    def __init__(
        self, plotter: Any, controls: Controls, press: Callable[[str], None] | None
    ) -> None:
        self._plotter, self._controls, self._press = plotter, controls, press
        self._renderer, self.left = plotter.renderer, MENU if press else 0
        self._texts: list[Any] = []
        self._built: object = None
        self._buttons: dict[str, tuple[float, Any]] = {}
        self._cut: Any = None
        self.is_sliding = False
        self.colours = pyvista.LookupTable()
        self._bar = plotter.add_scalar_bar(
            mapper=pyvista.DataSetMapper(),
            n_colors=512,
            vertical=True,
            position_x=(RIGHT + 12) / WIDTH,
            position_y=1 - (BOTTOM - 30) / HEIGHT,
            width=60 / WIDTH,
            height=(BOTTOM - TOP - 70) / HEIGHT,
            fmt=" {:g}" if pyvista.vtk_version_info >= (9, 6) else " %g",
            unconstrained_font_size=True,
        )
        self._bar.SetLookupTable(self.colours)
        self._bar.SetTextPad(2)  # any other would shift the numbers off their colours
        self._bar.UseCustomLabelsOn()

    def draw(self, *, solving: bool = False) -> None:
        """Bring all up to date with the controls."""
        scene, left = self._controls.scene, self.left + 16
        while self._texts:
            self._renderer.RemoveViewProp(self._texts.pop())
        self._write(left, 10, scene.heading, 19)
        self._write(left, 38, "Solving…" if solving else scene.caption, 12, GREY)
        unit = self._write(RIGHT + 12, TOP + 6, scene.colouring.unit, 14)
        self.colours.values = np.rint(255 * scene.scale.colours).astype(np.uint8)
        self.colours.scalar_range = scene.scale.ticks[[0, -1]]
        self._bar.SetCustomLabels(pyvista.convert_array(scene.scale.ticks, deep=True))
        self._bar.GetLabelTextProperty().ShallowCopy(unit.prop)
        if message := self._controls.message:
            self._write(left, BOTTOM + 6, textwrap.fill(message, 105), 15, LOADED)
        else:
            rows = scene.results
            self._write(left, BOTTOM + 6, "\n".join(rows), min(13, 98 // max(len(rows), 1)))
            if scene.probed:
                self._write(780, BOTTOM + 6, "\n".join(scene.probed.lines()))
            elif self._press:
                self._write(780, BOTTOM + 6, self._controls.hint, 13, GREY)
        if self._press:
            self._draw_menu(self._press)

    def key_at(self, x: float, y: float) -> str:
        """Return the key of the menu's row at a pixel, so that its words can be clicked too."""
        width, height = self._plotter.window_size
        x, y = x * WIDTH / width, HEIGHT - y * HEIGHT / height
        rows = (key for key, (top, _) in self._buttons.items() if 0 <= y - top < _ROW)
        return next(rows, "") if x < self.left else ""

    def _draw_menu(self, press: Callable[[str], None]) -> None:
        controls = self._controls
        layout = (self._plotter.window_size, [s.key for group in controls.menu for s in group])
        if layout != self._built and not self.is_sliding:
            self._built = layout
            self._build(press)
        for switch in (s for group in controls.menu for s in group if s.key in self._buttons):
            y, button = self._buttons[switch.key]
            button.GetRepresentation().SetState(switch.is_on)
            self._write(36, y + 3, switch.label, 14, COLOURS[0] if switch.is_on else INK)
            self._write(MENU - 28, y + 3, switch.key, 14, GREY)
        for row, (slider, value) in enumerate(reversed(controls.values.items()), start=1):
            label = slider.label(value)
            self._write(16, HEIGHT - _SLIDER * row, label, min(13, 400 / len(label)))
        if self._cut:
            cut = controls.scene.cut
            self._write(RIGHT - 180, 18, f"cut {cut.axis if cut else 'z'}", 14)
            self._cut.SetValue(cut.share if cut else 1)

    def _build(self, press: Callable[[str], None]) -> None:
        """Make the widgets, which pyvista places in pixels, for the window's present size."""
        plotter, controls, y = self._plotter, self._controls, 8
        plotter.clear_button_widgets()
        plotter.clear_radio_button_widgets()
        plotter.clear_slider_widgets()
        radio = partial(plotter.add_radio_button_widget, radio_button_group="field")
        box, self._buttons = plotter.add_checkbox_button_widget, {}
        for group, add, off in zip(
            controls.menu, (radio, box, box), (FAINT, "white", FAINT), strict=True
        ):
            for switch in group:
                button = add(
                    lambda *_, key=switch.key: press(key),
                    position=self._pixel(14, y + 17),
                    size=round(15 * stretch(plotter.render_window)),
                    border_size=3,
                    color_on=COLOURS[0],
                    color_off=off,
                )
                self._buttons[switch.key], y = (y, button), y + _ROW
            y += 10
        for row, (slider, value) in enumerate(reversed(controls.values.items()), start=1):
            span, y = (slider.low, slider.high), HEIGHT - _SLIDER * row + 26
            self._slider(partial(controls.slide, slider), span, value, (14, MENU - 14), y)
        if controls.scene.is_solid:
            self._cut = self._slider(controls.move_cut, (0, 1), 1, (RIGHT - 145, WIDTH - 14), 24)

    def _slider(
        self, move: Callable[[float], None], span: Any, value: float, ends: Any, y: float
    ) -> Any:
        start, end = ((x / WIDTH, 1 - y / HEIGHT) for x in ends)
        widget = self._plotter.add_slider_widget(
            lambda _: None, span, value=value, pointa=start, pointb=end, style="modern"
        )
        look = widget.GetRepresentation()
        # pyvista would call `move` at once, and that would round the case's own value.
        widget.AddObserver("InteractionEvent", lambda *_: move(look.GetValue()))
        widget.AddObserver("StartInteractionEvent", lambda *_: setattr(self, "is_sliding", True))
        widget.AddObserver("EndInteractionEvent", lambda *_: setattr(self, "is_sliding", False))
        widget.SetAnimationModeToJump()
        look.ShowSliderLabelOff()
        look.SetSliderLength(0.01)
        look.SetSliderWidth(0.025)
        look.SetTubeWidth(0.012)
        look.GetSliderProperty().SetColor(pyvista.Color(COLOURS[0]).float_rgb)
        return look

    def _pixel(self, x: float, y: float) -> tuple[int, int]:
        width, height = self._plotter.window_size
        return round(x * width / WIDTH), round(height - y * height / HEIGHT)

    def _write(self, x: float, y: float, text: str, size: float = 13, colour: str = INK) -> Any:
        actor = lettering(self._plotter.render_window, text, size, colour)
        actor.position = self._pixel(x, y)
        self._renderer.AddViewProp(actor)
        self._texts.append(actor)
        return actor
