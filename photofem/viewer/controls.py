"""What the viewer's keys and sliders do. Nothing here needs a window."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from photofem.cases.base import Case
from photofem.core.errors import InputError
from photofem.viewer.colouring import COLOURINGS, missing_fields
from photofem.viewer.scene import Scene
from photofem.viewer.sliders import Slider, varied


@dataclass(frozen=True)
class Switch:
    """A row of the menu, and its key."""

    key: str
    label: str
    is_on: bool
    action: Callable[[], None]


class Controls:
    """What is on show, the sliders' `values`, and the `message` of the last thing refused."""

    def __init__(self, state: Scene, case: Case | None, sliders: tuple[Slider, ...]) -> None:
        self.state, self.message = state, ""
        self.values = {slider: slider.start for slider in sliders}
        self._case, self._tried, self._shown = case, dict(self.values), dict(self.values)

    def change(self, **choices: object) -> None:
        """Change some of the user's choices."""
        self.state = replace(self.state, **choices)  # type: ignore[arg-type]

    @property
    def fields(self) -> list[Switch]:
        """The fields that this case has."""
        missing = missing_fields(self.state.sampled)
        return [
            Switch(
                c.key,
                c.label,
                name == self.state.field,
                partial(self.change, field=name, held_scale=None),
            )
            for name, c in COLOURINGS.items()
            if name not in missing
        ]

    @property
    def layers(self) -> list[Switch]:
        """What can be drawn besides the colours."""
        state = self.state
        factor = 0.0 if state.magnification else state.clear_magnification
        deform = partial(self.change, magnification=factor)
        layers = [Switch("d", "deformed shape (↑ ↓)", bool(state.magnification), deform)]
        flags = [("e", "element edges", "edges"), ("p", "peaks", "peaks")]
        flags += [("c", "contact pressure", "pressure")] * bool(state.sampled.contacts)
        for key, label, name in flags:
            is_on = getattr(state, name)
            layers.append(Switch(key, label, is_on, partial(self.change, **{name: not is_on})))
        return layers

    def press(self, key: str) -> None:
        """Act on a key; one with no meaning is ignored."""
        for switch in self.fields + self.layers:
            if switch.key == key:
                switch.action()
        if key in ("up", "down"):
            factor = self.state.magnification * (2 if key == "up" else 0.5)
            usual = self.state.clear_magnification
            self.change(magnification=min(factor or usual, 1024 * usual))

    @property
    def is_stale(self) -> bool:
        """Whether a slider has moved since the last solve."""
        return self.values != self._tried

    def solve(self) -> None:
        """Solve at the sliders' values. If they are impossible, keep the picture and say why."""
        assert self._case is not None  # sliders come only with a case
        self._tried = dict(self.values)
        try:
            sampled = varied(self._case, self.values).solve().sampled()
        except InputError as error:
            shown = ", ".join(slider.label(value) for slider, value in self._shown.items())
            self.message = f"{error} The picture still shows {shown}."
            return
        self.message, self._shown = "", dict(self.values)
        lost = self.state.field in missing_fields(sampled)
        self.change(
            sampled=replace(sampled, title=self.state.sampled.title),
            field="von-mises" if lost else self.state.field,
            held_scale=None if lost else self.state.scale,
        )
