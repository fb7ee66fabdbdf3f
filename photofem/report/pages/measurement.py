"""The report of `measure`: the conclusions, and then each photograph."""

from collections.abc import Sequence

from markupsafe import Markup

from photofem.compare.joint.wording import certainty
from photofem.compare.measurement.photos import MeasuredPhoto
from photofem.compare.measurement.sentences import about_all, about_photo, peak_table, photo_table
from photofem.compare.measurement.series import LoadSeries
from photofem.report.figures.measurement import draw_series
from photofem.report.pages import page

_CAPTION = (
    "On the photograph, blue is the model's outline, magenta its dark fringes at the fitted "
    "factor, and orange the part's edge where that lies elsewhere. The maps are in the part's "
    "coordinates. Where they have no order, the colour says why."
)
_HOW_TO_READ = (
    "Each ± is a standard uncertainty u. A measured order agrees with the computed one if they "
    "are within 2u, and differs if not. The level is the factor that all the orders share, and the "
    "pattern is what that factor leaves unexplained."
)


def series_picture(photos: Sequence[MeasuredPhoto], series: LoadSeries | None) -> list[Markup]:
    """Return the chart of a load series, if there is one."""
    caption = "The bars are ±2u. The line meets the axis at minus the tare."
    return [page.picture(draw_series(photos, series), "The load series", caption)] if series else []


def measurement_report(
    title: str,
    photos: Sequence[MeasuredPhoto],
    series: LoadSeries | None,
    warnings: Sequence[str],
    pictures: Sequence[bytes],
) -> str:
    """Return the page, given the picture of each photograph."""
    several, peaks = len(photos) > 1, peak_table(photos)
    lines = [*about_all(photos, series), *(f"Warning: {line}" for line in warnings)]
    blocks = [page.statements(lines, boxed=True), *series_picture(photos, series)]
    blocks += [page.show(photo_table(photos))] * several + [page.show(peaks)] * bool(peaks.rows)
    for number, (photo, picture) in enumerate(zip(photos, pictures, strict=True)):
        shown = [page.statements(list(about_photo(photo)))] * several
        if photo.thumbnail is not None:
            shown.append(page.picture(picture, photo.file, _CAPTION * (not photo.refusal)))
        shown += [page.paragraph(certainty(photo.joint))] if photo.joint else []
        blocks += [page.folded(photo.file, shown, opened=number == 0)] if several else shown
    return page.page(f"Measured from photographs: {title}", [*blocks, page.paragraph(_HOW_TO_READ)])
