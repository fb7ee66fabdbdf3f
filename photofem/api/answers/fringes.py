"""The answers of `fringes`: computed fringes, alone or beside a photograph."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.api.arguments import FileName, file_name
from photofem.api.observer import observer
from photofem.cases.base import Result
from photofem.cases.fringes import FringeModel
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.files import check_writable, write_file
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block
from photofem.optics.polariscope.bench import Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap, Grid
from photofem.report.exports.records import photo_record
from photofem.report.results import advice

if TYPE_CHECKING:
    from photofem.compare.photo import Fitted, PhotoComparison


def check_picture(path: Path) -> Path:
    """Return the path of a picture of fringes, having checked that it can be written."""
    if path.suffix.lower() != ".png":
        raise InputError(f"--image {path}: the picture is a PNG. End its name with .png.")
    check_writable(path)
    return path


@dataclass(frozen=True, eq=False, repr=False)
class _Pattern(Answer):
    """Fringe orders on a grid of pixels. `image` is where the picture was asked for, if at all."""

    result: Result
    polariscope: Polariscope
    image: Path | None

    @property
    @abstractmethod
    def _map(self) -> FringeMap:
        """The birefringence at each pixel."""

    @abstractmethod
    def _draw(self) -> bytes:
        """Return the picture as a PNG."""

    @cached_property
    def order(self) -> Floats:
        """The fringe order in this light, in rows of pixels from the top; NaN off the part."""
        from scipy.ndimage import binary_erosion

        order = self._map.order * self.polariscope.order_ratio
        # The picture also fills the pixels that the edge cuts, whose centres may be outside.
        cut = (self._map.coverage > 0) & ~binary_erosion(self._map.coverage == 1)
        outside = np.isnan(self.result.stress_at(self._map.grid.centres()[cut]).ux)
        order[cut] = np.where(outside, np.nan, order[cut])
        return order

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The left, right, bottom and top of `order` in mm, as matplotlib's `imshow` takes them."""
        return self._map.grid.extent

    def to_numpy(self) -> Floats:
        """Return `order`."""
        return self.order

    def to_pyvista(self) -> Any:
        """Return an image with `fringe_order` on its cells."""
        from photofem.viewer.datasets import order_image

        return order_image(self._map.grid, self.order)

    def save(self, out: FileName) -> list[Path]:
        """Write the picture to the PNG file `out`, and return its path in a list."""
        path = check_picture(file_name("out", out))
        with observer().working("Drawing"):
            write_file(path, self._draw())
        observer().wrote([path])
        return [path]

    def _rows(self) -> Rows:
        on_part = np.isfinite(self.order)
        places, orders = self._map.grid.centres()[on_part].tolist(), self.order[on_part].tolist()
        return (
            {"pixel": pixel, "x": x, "y": y, "fringe_order": order}
            for pixel, (x, y), order in zip(np.flatnonzero(on_part), places, orders, strict=True)
        )

    def _json_with(self, **fields: object) -> dict[str, Any]:
        return {"image": self.image and str(self.image), **fields, "warnings": self.warnings}

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.pages import page

        return [page.picture(self._draw(), "Fringes")]


@dataclass(frozen=True, eq=False, repr=False)
class Fringes(_Pattern):
    """What a polariscope would show."""

    model: FringeModel
    grid: Grid
    labels: bool
    trajectories: bool

    @property
    def fringe_stress(self) -> float:
        """The σ1 - σ2, in MPa, that makes one fringe in this light."""
        return self.model.fringe_stress / self.polariscope.order_ratio

    @property
    def warnings(self) -> Sequence[str]:
        return [*advice(self.result), *self.model.notes(self.grid)]

    def summary(self) -> Iterable[Block]:
        bench = self.polariscope.description
        return [f"{bench}. One fringe is σ1 - σ2 = {self.fringe_stress:.4g} MPa."]

    @cached_property
    def _map(self) -> FringeMap:
        return self.model.map(self.grid)

    def _draw(self) -> bytes:
        from photofem.report.figures.fringes import draw_fringes

        options = {"labels": self.labels, "with_trajectories": self.trajectories}
        return draw_fringes(self._map, self.model.fringe_stress, self.polariscope, **options)

    def _record(self) -> dict[str, Any]:
        left, right, bottom, top = self.grid.extent
        return self._json_with(
            pixels=[self.grid.columns, self.grid.rows],
            region=[left, bottom, right, top],
            fringe_stress=self.fringe_stress,
        )


@dataclass(frozen=True, eq=False, repr=False)
class PhotoMatch(_Pattern):
    """A photograph held against the computed fringes. `order` is theirs, at the fitted scale."""

    comparison: "PhotoComparison"
    size: int
    registration_note: str

    @property
    def score(self) -> float:
        """The correlation of the measured and the computed fringes."""
        return self.comparison.score

    @property
    def quality(self) -> str:
        """The score in a word: good, fair or poor."""
        return self.comparison.quality

    @property
    def fit(self) -> "Fitted | None":
        """The unknown that was asked for: its `name`, `value`, `uncertainty` and `unit`."""
        return self.comparison.fitted

    @property
    def warnings(self) -> Sequence[str]:
        return [*advice(self.result), *self.comparison.notes]

    def summary(self) -> Iterable[Block]:
        return filter(None, [self.registration_note, *self.comparison.conclusions])

    @property
    def _map(self) -> FringeMap:
        return self.comparison.fringes

    def _draw(self) -> bytes:
        from photofem.report.figures.photo import draw_photo

        return draw_photo(self.comparison, self.size)

    def _record(self) -> dict[str, Any]:
        return self._json_with(photo=photo_record(self.comparison))
