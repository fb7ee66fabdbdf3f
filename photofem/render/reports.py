"""The reports of `solve`, `validate` and `compare`: conclusions first, then the evidence."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from markupsafe import Markup

from photofem.cases.result import Result
from photofem.compare.study import Study, tally
from photofem.display import plus_minus
from photofem.errors import show_point
from photofem.render import page
from photofem.render.charts import comparison_chart, convergence_chart, profile_chart
from photofem.render.fringes import fringe_picture
from photofem.render.sketch import draw_sketch
from photofem.render.stress_map import draw_stress
from photofem.render.tables import advice, case_table, check_table, input_table, quantity_table

HOW_TO_READ = (
    "A ± after a computed value bounds the error of the mesh. A verification holds the solver "
    "against an exact or converged answer, and passes or fails. A validation holds the model "
    "against a measurement or a paper's formula; u joins the standard uncertainties of the mesh, "
    "the inputs and the measurement. It agrees if the difference is within 2u, and differs if "
    "not: that difference is real. It is inconclusive if it would agree but 2u is over 30% of "
    "the reference."
)


def pictures(result: Result, title: str = "") -> list[Markup]:
    """Return the sketch and the stress field of a solved case."""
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
    if result.fields and result.case.fringe_stress:
        png, caption = fringe_picture(result, size=900)
        blocks.append(page.picture(png, f"Fringes{after}", caption))
    return blocks


def solve_report(result: Result, name: str) -> str:
    """Return the page for one solved case."""
    profiles = (profile_chart(*item) for item in result.profiles.items())
    warnings = (f"Warning: {line}" for line in advice(result))
    blocks = [
        page.heading("Conclusions"),
        page.statements([*_headlines(result), *warnings], boxed=True),
        *pictures(result),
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


def study_section(study: Study, more: Iterable[Markup] = ()) -> Markup:
    """Return a study's part of a report. `more` follows the pictures of its exhibits."""
    blocks = [
        page.heading(study.title, 2, study.name),
        page.paragraph(study.source),
        page.statements(study.conclusions, boxed=True),
    ]
    for exhibit in study.exhibits:
        blocks += pictures(exhibit.result, exhibit.title)
    blocks += [*more, page.heading("Computed against the reference")]
    for number, (title, checks) in enumerate(study.groups.items()):
        evidence = (comparison_chart(title, checks), check_table("", checks))
        opened = number == 0 or not all(check.is_sound for check in checks)
        blocks.append(
            page.folded(f"{title} ({tally(checks)})", map(page.show, evidence), opened=opened)
        )
    if study.figures:
        blocks += [page.heading("Further results"), *map(page.show, study.figures)]
    if study.findings:
        blocks += [
            page.heading("What does not follow in the source"),
            page.statements(study.findings),
        ]
    for exhibit in study.exhibits[:1]:
        if chart := convergence_chart(exhibit.result):
            blocks += [
                page.heading("Convergence"),
                page.show(replace(chart, title=f"Convergence: {exhibit.title}")),
            ]
    if study.inputs:
        blocks += [
            page.heading("Inputs and assumptions"),
            page.show(replace(input_table(study.inputs), title="")),
        ]
    return Markup("\n").join(blocks)


def studies_report(title: str, studies: Sequence[Study], sections: Sequence[Markup]) -> str:
    """Return the page for studies, given their sections."""
    rows = [(s.name, s.title, s.conclusions[0], tally(s.checks)) for s in studies]
    key = page.paragraph(HOW_TO_READ)
    if len(rows) == 1:
        return page.page(title, [*sections, key])
    return page.page(title, [page.heading("Conclusions"), page.overview(rows), key, *sections])
