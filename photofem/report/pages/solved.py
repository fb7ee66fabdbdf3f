"""The report of `solve`: conclusions first, then the evidence."""

from dataclasses import replace

from markupsafe import Markup

from photofem.cases.base import Case, Result
from photofem.cases.fringes import Framed
from photofem.core.plain_data.charts import Chart
from photofem.report.figures.charts import convergence_chart, profile_chart
from photofem.report.figures.fringes import fringe_picture
from photofem.report.figures.sketch import draw_sketch
from photofem.report.figures.stress_map import draw_stress
from photofem.report.pages import page
from photofem.report.results import advice, detail_tables, headlines, quantity_table
from photofem.report.tables import case_table


def sketch_picture(case: Case, title: str) -> Markup:
    """Return the dimensioned sketch of a case."""
    caption = "In mm. Supports are blue and loads red."
    return page.picture(draw_sketch(case.sketch()), title, caption)


def stress_picture(result: Result, title: str) -> Markup:
    """Return the stress field, with its peaks marked."""
    caption = "The principal stress of larger size: tension is red and compression blue."
    if result.fields[0].elasticity.state == "solid":
        caption += " The colours are the mean through the thickness; the marks give the true peaks."
    return page.picture(draw_stress(result), title, caption)


def charts(result: Result) -> list[Chart]:
    """Return the charts of the probes' profiles, and the kind's own."""
    return [*(profile_chart(*item) for item in result.profiles.items()), *result.charts]


def pictures(result: Result, fringes: Framed | None, title: str = "") -> list[Markup]:
    """Return the sketch, the stress field and the fringes of a solved case."""
    after = f": {title}" if title else ""
    blocks = [sketch_picture(result.case, f"Model{after}")]
    if result.fields:
        blocks.append(stress_picture(result, f"Stress{after}"))
    if fringes is not None:
        png, caption = fringe_picture(*fringes)
        blocks.append(page.picture(png, f"Fringes{after}", caption))
    return blocks


def solve_report(result: Result, fringes: Framed | None, title: str) -> str:
    """Return the page for one solved case."""
    warnings = (f"Warning: {line}" for line in advice(result) if line not in result.caveats)
    blocks = [
        page.heading("Conclusions"),
        page.statements([*headlines(result), *warnings], boxed=True),
        *pictures(result, fringes),
        *map(page.show, detail_tables(result)),
        *map(
            page.show,
            (
                *charts(result),
                *result.tables,
                convergence_chart(result),
                case_table(result.case),
            ),
        ),
        page.folded(
            f"All {len(result)} quantities", [page.show(replace(quantity_table(result), title=""))]
        ),
    ]
    return page.page(title, blocks)
