"""The reports of `validate` and `compare`: conclusions first, then the evidence."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from markupsafe import Markup

from photofem.cases.fringes import Framed
from photofem.compare.experiment import Experiment
from photofem.compare.study import Study, tally
from photofem.report.figures.charts import comparison_chart, convergence_chart
from photofem.report.figures.residuals import RESIDUALS_CAPTION, draw_residuals
from photofem.report.pages import page
from photofem.report.pages.solved import pictures
from photofem.report.tables import check_table, input_table

HOW_TO_READ = (
    "A ± after a computed value bounds the error of the mesh. A verification holds the solver "
    "against an exact or converged answer, and passes or fails. A validation holds the model "
    "against a measurement or a paper's formula; u joins the standard uncertainties of the mesh, "
    "the inputs and the measurement. It agrees if the difference is within 2u, and differs if "
    "not: that difference is real. It is inconclusive if it would agree but 2u is over 30% of "
    "the reference."
)


def evidence(study: Study) -> Iterator[Markup]:
    """Yield each group's chart and table: folded, but for the first and any with a fault."""
    for number, (title, checks) in enumerate(study.groups.items()):
        shown = map(page.show, (comparison_chart(title, checks), check_table("", checks)))
        opened = number == 0 or not all(check.is_sound for check in checks)
        yield page.folded(f"{title} ({tally(checks)})", shown, opened=opened)


def study_section(
    study: Study, fringes: Sequence[Framed | None], more: Iterable[Markup] = ()
) -> Markup:
    """Return a study's part of a report. `fringes` are its exhibits'; `more` follows them."""
    blocks = [
        page.heading(study.title, 2, study.name),
        page.paragraph(study.source),
        page.statements(study.conclusions, boxed=True),
    ]
    for exhibit, pattern in zip(study.exhibits, fringes, strict=True):
        blocks += pictures(exhibit.result, pattern, exhibit.title)
    blocks += [*more, page.heading("Computed against the reference"), *evidence(study)]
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


def residuals_picture(experiment: Experiment) -> list[Markup]:
    """Return the differences drawn on the part; nothing if no reading has a place."""
    figure = draw_residuals(experiment)
    return [page.picture(figure, "Residuals on the part", RESIDUALS_CAPTION)] if figure else []


def experiment_report(experiment: Experiment, fringes: Framed | None) -> str:
    """Return the page for the user's own readings."""
    study, blocks = experiment.study, residuals_picture(experiment)
    if experiment.warnings:
        blocks += [page.heading("Notes on the readings"), page.statements(experiment.warnings)]
    return studies_report(
        "Your experiment against the model", [study], [study_section(study, [fringes], blocks)]
    )
