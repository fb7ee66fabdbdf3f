"""The answer of `measure`: fringe orders from photographs, with their verdicts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import PurePath
from typing import Any

from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.cases.base import Result
from photofem.compare.measurement import sentences
from photofem.compare.measurement.photos import MeasuredPhoto
from photofem.compare.measurement.series import LoadSeries
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block, Table
from photofem.report.exports.records import joint_record
from photofem.report.results import advice

_DRAWN = 3  # Photographs that a notebook shows.


def map_names(files: Sequence[str]) -> list[str]:
    """Return the name of each photograph's map, without a suffix.

    >>> map_names(["a/x.jpg", "y.png"]), map_names(["a/x.jpg", "b/X.jpg"])
    (['x-orders', 'y-orders'], ['1-x-orders', '2-X-orders'])
    """
    stems = [PurePath(file).stem[:100] for file in files]
    clash = len({stem.casefold() for stem in stems}) < len(stems)
    return [f"{number}-" * clash + f"{stem}-orders" for number, stem in enumerate(stems, start=1)]


@dataclass(frozen=True, eq=False, repr=False)
class Measurement(Answer):
    """Photographs held against a case. `series` is the line through their loads, if any."""

    files = ("results.json", "report.html")

    result: Result
    title: str
    photos: Sequence[MeasuredPhoto]
    series: LoadSeries | None

    def __post_init__(self) -> None:
        names = zip(self.photos, map_names([photo.file for photo in self.photos]), strict=True)
        maps = [f"{name}.{end}" for photo, name in names if photo.reading for end in ("png", "npz")]
        object.__setattr__(self, "files", (*Measurement.files, *maps))

    @property
    def conclusions(self) -> Sequence[str]:
        """What was found, in sentences, the answer first."""
        return list(sentences.about_all(self.photos, self.series))

    @property
    def setup(self) -> dict[str, str]:
        """The kind of `polariscope` and of `light` that most of the photographs show."""
        shown = [photo for photo in self.photos if not photo.refusal] or self.photos
        benches = [sentences.bench_of(photo) for photo in sorted(shown, key=lambda p: -p.score)]
        return max(benches, key=lambda bench: benches.count(bench) * bool(bench))

    @property
    def warnings(self) -> Sequence[str]:
        files: dict[str, list[str]] = {}
        for photo in self.photos:
            for line in sentences.cautions(photo):
                files.setdefault(line, []).append(photo.file)
        named = (
            line if len(names) == len(self.photos) else f"{', '.join(names)}: {line}"
            for line, names in files.items()
        )
        return [*advice(self.result), *named]

    @property
    def is_good(self) -> bool:
        return any(photo.factor for photo in self.photos)

    def peak_table(self) -> Table:
        """Return the measured and the computed orders, as text."""
        return sentences.peak_table(self.photos)

    def overlay(self, index: int = 0) -> bytes:
        """Return a PNG of a photograph, with the model's outline and fringes and the peaks."""
        from photofem.report.figures.canvas import to_png
        from photofem.report.figures.measurement import draw_overlay

        return to_png(draw_overlay(self.photos[index]))

    def picture(self, index: int = 0) -> bytes:
        """Return a PNG of the overlay, the measured orders, their difference, and the peaks."""
        from photofem.report.figures.canvas import to_png
        from photofem.report.figures.measurement import draw_measurement

        photo = self.photos[index]
        return to_png(draw_measurement(photo, " ".join(list(sentences.about_photo(photo))[:2])))

    def summary(self) -> Iterable[Block]:
        tables = [sentences.photo_table(self.photos)] * (len(self.photos) > 1)
        return [*self.conclusions, *(t for t in (*tables, self.peak_table()) if t.rows)]

    def _rows(self) -> Rows:
        columns = ("value", "uncertainty", "computed", "verdict", "u_measured")
        for photo in self.photos:
            factor = {
                "computed": 1.0,
                "verdict": photo.joint.level if photo.joint else "inconclusive",
            }
            rows = {"factor": factor | (vars(photo.factor) if photo.factor else {})}
            for name, row in (rows | {n: vars(peak) for n, peak in photo.peaks.items()}).items():
                cells = {key: math.nan if row.get(key) is None else row[key] for key in columns}
                yield {
                    "quantity": name,
                    "file": photo.file,
                    "load": photo.load or math.nan,
                    **cells,
                }

    def _record(self) -> dict[str, Any]:
        return {
            "setup": self.setup or None,
            "photos": list(map(_photo_record, self.photos)),
            "series": self.series and asdict(self.series),
            "conclusions": self.conclusions,
            "warnings": self.warnings,
        }

    def _contents(self) -> Sequence[str | bytes]:
        from photofem.report.exports.order_maps import orders_npz
        from photofem.report.pages.measurement import measurement_report

        pictures, maps = [self.picture(i) for i in range(len(self.photos))], []
        for photo, picture in zip(self.photos, pictures, strict=True):
            if (reading := photo.reading) and (orders := photo.orders):
                maps += [picture, orders_npz(orders, photo.ratio * reading.model.order)]
        page = measurement_report(self.title, self.photos, self.series, self.warnings, pictures)
        return self.to_json(), page, *maps

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.figures.measurement import draw_measurement
        from photofem.report.pages import page
        from photofem.report.pages.measurement import series_picture

        for index, photo in enumerate(self.photos[:_DRAWN]):
            if photo.thumbnail is not None:
                yield page.picture(self.overlay(index), photo.file)
            if photo.reading:
                yield page.picture(draw_measurement(photo, overlay=False), "Measured orders")
        yield from series_picture(self.photos, self.series)


def _photo_record(photo: MeasuredPhoto) -> dict[str, Any]:
    bench, reading = photo.polariscope, photo.reading
    more = {"plane_angle": bench and bench.plane_angle, "margin": photo.margin}
    return {
        "file": photo.file,
        "quality": photo.quality,
        "factor": photo.factor and vars(photo.factor),
        "quantities": {name: vars(peak) for name, peak in photo.peaks.items()},
        "joint": photo.joint and joint_record(photo.joint),
        "load": photo.load,
        "refusal": photo.refusal or None,
        "setup": bench and sentences.bench_of(photo) | more,
        "area": reading
        and {state.words: share for state, share in reading.orders.shares().items()},
        "locked_in": [
            {
                "order": band.order,
                "depth": band.depth,
                "from": band.places[0],
                "to": band.places[-1],
            }
            for band in (reading.bands if reading else ())
        ],
    }
