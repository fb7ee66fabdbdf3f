"""The report of `solve`: conclusions first, then the evidence."""

from markupsafe import Markup

from photofem.cases.base import Result
from photofem.cases.fringes import Framed
from photofem.core.errors import show_point
from photofem.core.rounding import plus_minus
from photofem.report.figures.charts import convergence_chart, profile_chart
from photofem.report.figures.fringes import fringe_picture
from photofem.report.figures.sketch import draw_sketch
from photofem.report.figures.stress_map import draw_stress
from photofem.report.pages import page
from photofem.report.tables import advice, case_table, quantity_table


def pictures(result: Result, fringes: Framed | None, title: str = "") -> list[Markup]:
    """Return the sketch, the stress field and the fringes of a solved case."""
    after = f": {title}" if title else ""
    blocks = [
        page.picture(
            draw_sketch(result.case.sketch()),
            f"Model{after}",
            "In mm. Supports are blue and loads red.",
        )
    ]
    if result.fields:
        caption = "The principal stress of larger size: tension is red and compression blue."
        blocks.append(page.picture(draw_stress(result), f"Stress{after}", caption))
    if fringes is not None:
        png, caption = fringe_picture(*fringes)
        blocks.append(page.picture(png, f"Fringes{after}", caption))
    return blocks


def solve_report(result: Result, fringes: Framed | None, name: str) -> str:
    """Return the page for one solved case."""
    profiles = (profile_chart(*item) for item in result.profiles.items())
    warnings = (f"Warning: {line}" for line in advice(result))
    blocks = [
        page.heading("Conclusions"),
        page.statements([*_headlines(result), *warnings], boxed=True),
        *pictures(result, fringes),
        page.show(quantity_table(result)),
        *map(
            page.show,
            (
                *profiles,
                *result.charts,
                *result.tables,
                convergence_chart(result),
                case_table(result),
            ),
        ),
    ]
    return page.page(result.case.title or name, blocks)


def _headlines(result: Result) -> list[str]:
    good = {name: q for name, q in result.items() if q.is_good}
    peaks = [name for name in good if name.endswith(".peak_stress")]
    chief = [max(peaks, key=lambda name: good[name].number)] if peaks else list(good)[:3]
    lines = [
        f"{'The highest peak, ' + name + ',' if len(peaks) > 1 else name} is "
        f"{plus_minus(good[name].value, good[name].error)} {good[name].unit}".rstrip()
        + (
            f", near {show_point(float(f'{round(x, 9):.3g}') for x in at)} mm."
            if (at := good[name].at)
            else "."
        )
        for name in chief
    ]
    if not result.is_good:
        return [
            *lines,
            f"{len(result) - len(good)} of {len(result)} quantities cannot be relied on.",
        ]
    return [
        *lines,
        f"The mesh meets the tolerance of {100 * result.case.model.tolerance:g}%. Each ± bounds "
        "the error of the mesh, not that of the inputs.",
    ]
