"""What the viewer's keys and sliders do. Nothing here needs a window."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from photofem.cases.base import Case
from photofem.core.errors import InputError
from photofem.viewer.scene import Cut, Scene, SolidScene, scene_of
from photofem.viewer.sliders import Slider, varied

_NEXT_AXIS = {"": "z", "z": "x", "x": "y", "y": ""}


@dataclass(frozen=True)
class Switch:
    """A row of the menu, its key, and the choices that it makes in the scene."""

    key: str
    label: str
    is_on: bool = False
    choices: Mapping[str, object] = field(default_factory=dict)


class Controls:
    """What is on show, the sliders' `values`, and the `message` of the last thing refused."""

    def __init__(self, scene: Scene, case: Case | None, sliders: tuple[Slider, ...]) -> None:
        self.scene, self.message = scene, ""
        self.values = {slider: slider.start for slider in sliders}
        self._case, self._tried, self._shown = case, dict(self.values), dict(self.values)

    @property
    def menu(self) -> tuple[list[Switch], list[Switch], list[Switch]]:
        """The fields, what can be drawn besides the colours, and the commands."""
        scene = self.scene
        fields = [
            Switch(c.key, c.label, name == scene.field, {"field": name, "held_scale": None})
            for name, c in scene.fields.items()
        ]
        deform = {"magnification": 0.0 if scene.magnification else scene.clear_magnification}
        layers = [Switch("d", "deformed shape (↑ ↓)", bool(scene.magnification), deform)]
        flags = [("e", "element edges", "edges"), ("p", "peaks", "peaks")]
        flags += [("l", "loads and supports", "loads")] * bool(scene.symbols)
        flags += [("c", "contact pressure", "pressure")] * bool(scene.sampled.contacts)
        for key, label, name in flags:
            layers.append(Switch(key, label, is_on := getattr(scene, name), {name: not is_on}))
        if isinstance(scene, SolidScene):
            axis = _NEXT_AXIS[scene.cut.axis if scene.cut else ""]
            cut = {"cut": scene.cut_through(axis) if axis else None}
            layers.append(Switch("x", "cut: z, x, y (← →)", bool(scene.cut), cut))
        commands = [Switch("z", "next peak"), Switch("r", "whole part"), Switch("q", "close")]
        return fields, layers, commands

    @property
    def hint(self) -> str:
        """What the mouse does."""
        drag = "Drag to turn it, or with the right button" if self.scene.is_solid else "Drag"
        return f"Click the part to read a point.\n{drag} to move it.\nTurn the wheel to zoom."

    def press(self, key: str) -> None:
        """Act on a key; one with no meaning is ignored."""
        scene = self.scene
        for switch in (s for group in self.menu for s in group if s.key == key):
            self.scene = scene.changed(**switch.choices)
        if key in ("up", "down"):
            factor = scene.magnification * (2 if key == "up" else 0.5)
            usual = scene.clear_magnification
            self.scene = scene.changed(magnification=min(factor or usual, 1024 * usual))
        if key in ("left", "right") and scene.cut:
            self.move_cut(scene.cut.share + (0.025 if key == "right" else -0.025))

    def move_cut(self, share: float) -> None:
        """Put the cut at a share of the part's extent. The first cut is along z."""
        axis = self.scene.cut.axis if self.scene.cut else "z"
        self.scene = self.scene.changed(cut=Cut(axis, min(max(round(share * 200) / 200, 0), 1)))

    def slide(self, slider: Slider, position: float) -> None:
        """Move a slider to the round value nearest to its knob."""
        self.values[slider] = slider.snap(position)

    @property
    def is_stale(self) -> bool:
        """Whether a slider has moved since the last solve."""
        return self.values != self._tried

    def solve(self) -> None:
        """Solve at the sliders' values. If they are impossible, keep the picture and say why."""
        assert self._case is not None  # sliders come only with a case
        self._tried, old = dict(self.values), self.scene
        try:
            new = scene_of(varied(self._case, self.values).solve())
        except InputError as error:
            shown = ", ".join(slider.label(value) for slider, value in self._shown.items())
            self.message = f"{error} The picture still shows {shown}."
            return
        self.message, self._shown = "", dict(self.values)
        kept = old.field in new.fields
        self.scene = old.changed(
            sampled=replace(new.sampled, title=old.sampled.title),
            symbols=new.symbols,
            field=old.field if kept else new.field,
            held_scale=old.scale if kept else None,
        )
