"""The reports of `validate` and `compare`: the answer first, and the evidence folded below it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from markupsafe import Markup

from photofem.cases.fringes import Framed
from photofem.compare.experiment import Experiment
from photofem.compare.study import Study, tally
from photofem.report.figures.charts import convergence_chart
from photofem.report.figures.comparison.agreement import (
    AGREEMENT_CAPTION,
    AGREEMENT_TITLE,
    draw_agreement,
)
from photofem.report.figures.comparison.residuals import RESIDUALS_CAPTION, draw_residuals
from photofem.report.pages import page
from photofem.report.pages.solved import pictures
from photofem.report.tables import answer_table, check_table, input_table, suspect_tables

HOW_TO_READ = (
    "A ± after a computed value bounds the error of the mesh; after a factor it is one standard "
    "uncertainty, u. The model's error in a row lies within the difference ± 2u. Rows that share "
    "errors are judged together: the level is their common factor, measured over computed, and the "
    "pattern is what is left."
)
_RULES = "The manual's page docs/method/verdicts.md has the rules."


def evidence(study: Study, titles: Iterable[str] | None = None) -> Iterator[Markup]:
    """Yield the table of each group, or of those named. All but the chief groups are folded."""
    groups, chief = study.groups, study.chief_groups
    for title in groups if titles is None else titles:
        table = page.show(check_table("", groups[title]))
        yield page.folded(f"{title} ({tally(groups[title])})", [table], opened=title in chief)


def agreement_picture(studies: Sequence[Study]) -> list[Markup]:
    """Return measured against computed; nothing if no rows were judged together."""
    figure = draw_agreement(studies)
    return [page.picture(figure, AGREEMENT_TITLE, AGREEMENT_CAPTION)] if figure else []


def study_section(
    study: Study, fringes: Sequence[Framed | None], more: Iterable[Markup] = ()
) -> Markup:
    """Return a study's part of a report. `fringes` are its exhibits'; `more` follows the answer."""
    models: list[Markup] = []
    for exhibit, pattern in zip(study.exhibits, fringes, strict=True):
        models += pictures(exhibit.result, pattern, exhibit.title)
    convergence = [
        page.show(replace(chart, title=f"Convergence: {exhibit.title}".strip(": ")))
        for exhibit in study.exhibits[:1]
        if (chart := convergence_chart(exhibit.result))
    ]
    # A verification that passes is evidence, and no part of the answer.
    shown = [
        t for t, rows in study.chief_groups.items() if any(c.verdict != "passes" for c in rows)
    ]
    others = {title: rows for title, rows in study.groups.items() if title not in shown}
    further = tally(check for checks in others.values() for check in checks)
    causes = filter(None, [study.chief_table, *suspect_tables(study)])
    figures = study.figures[bool(study.chief_table) :]
    inputs = [page.show(replace(input_table(study.inputs), title=""))] * bool(study.inputs)
    blocks = [
        page.heading(study.title, 2, study.name),
        page.paragraph(study.source),
        page.statements(study.statements, boxed=True),
        *more,
        page.appendix("The model: sketch, stresses and fringes", models),
        *evidence(study, shown),
        page.appendix("What could explain the difference", map(page.show, causes)),
        page.appendix(
            f"{'The other checks' if shown else 'The checks'} ({further})", evidence(study, others)
        ),
        page.appendix("Further results", map(page.show, figures)),
        page.appendix(
            f"What does not follow in the source ({len(study.findings)})",
            [page.statements(study.findings)] * bool(study.findings),
        ),
        page.appendix("Convergence", convergence),
        page.appendix("Inputs and assumptions", inputs),
    ]
    return Markup("\n").join(blocks)


def _key() -> Markup:
    return page.paragraph(f"{HOW_TO_READ} {_RULES} A part marked + is printed only if it is open.")


def studies_report(title: str, studies: Sequence[Study], sections: Sequence[Markup]) -> str:
    """Return the page for studies, given their sections."""
    table = page.overview(answer_table(studies), [study.name for study in studies])
    return page.page(title, [table, *agreement_picture(studies), _key(), *sections])


def experiment_pictures(experiment: Experiment) -> list[Markup]:
    """Return measured against computed, and the differences on the part where they have a place."""
    blocks = agreement_picture([experiment.study])
    if figure := draw_residuals(experiment):
        blocks.append(page.picture(figure, "Residuals on the part", RESIDUALS_CAPTION))
    return blocks


def experiment_report(experiment: Experiment, fringes: Framed | None) -> str:
    """Return the page for the user's own readings."""
    blocks = experiment_pictures(experiment)
    if experiment.warnings:
        blocks += [page.heading("Notes on the readings"), page.statements(experiment.warnings)]
    section = study_section(experiment.study, [fringes], blocks)
    return page.page("Your experiment against the model", [section, _key()])
