"""The answers of `compare_readings` and `validate`: rows with a verdict each."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.cases.base import Result
from photofem.cases.fringes import report_fringes
from photofem.compare.experiment import Experiment
from photofem.compare.study import Study, tally
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block, Heading, Table
from photofem.report.exports.records import studies_record
from photofem.report.tables import study_summary

_FILES = ("results.json", "report.html")
_FIRST_COLUMNS = ("name", "computed", "reference", "difference", "uncertainty", "unit", "verdict")


def _check_rows(studies: Iterable[Study]) -> Rows:
    """Return the `checks` of the JSON object, each with its difference."""
    for row in studies_record(studies)["checks"]:
        computed = math.nan if row["computed"] is None else row["computed"]
        numbers = {"computed": computed, "difference": computed - row["reference"]}
        yield dict.fromkeys(_FIRST_COLUMNS) | row | numbers


def section_of(study: Study) -> Markup:
    """Return a study's part of the report, with the fringes of its exhibits."""
    from photofem.report.pages.studies import study_section

    return study_section(study, [report_fringes(exhibit.result) for exhibit in study.exhibits])


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Answer):
    """The user's readings against their case."""

    files = _FILES

    experiment: Experiment

    @property
    def conclusions(self) -> Sequence[str]:
        """What was found, in sentences."""
        return self.experiment.study.conclusions

    @property
    def result(self) -> Result:
        """The solved case."""
        return self.experiment.study.exhibits[0].result

    @property
    def warnings(self) -> Sequence[str]:
        unsettled = (f"{c.name}: {c.note}" for c in self.experiment.study.checks if not c.settled)
        return [*self.experiment.warnings, *unsettled]

    @property
    def is_good(self) -> bool:
        return self.experiment.study.is_sound

    def summary(self) -> Iterable[Block]:
        return study_summary(self.experiment.study)

    def to_pyvista(self) -> Any:
        """Return the readings that have a place on the part, as points with their numbers."""
        from photofem.viewer.datasets import marked_points

        places = self.experiment.places
        frame = self.to_frame()[[place is not None for place in places]]
        columns = ("computed", "reference", "difference", "uncertainty")
        return marked_points(list(filter(None, places)), {c: frame[c].to_numpy() for c in columns})

    def _rows(self) -> Rows:
        return _check_rows([self.experiment.study])

    def _record(self) -> dict[str, Any]:
        return studies_record([self.experiment.study]) | {"warnings": self.experiment.warnings}

    def _contents(self) -> Sequence[str | bytes]:
        from photofem.report.pages.studies import experiment_report

        return self.to_json(), experiment_report(self.experiment, report_fringes(self.result))

    def _sentences(self) -> list[str]:
        return list(self.conclusions)

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.figures.charts import comparison_chart
        from photofem.report.pages import page
        from photofem.report.pages.studies import residuals_picture

        chart = comparison_chart("Readings", self.experiment.study.checks)
        return [*residuals_picture(self.experiment), page.show(chart)]


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Answer):
    """The built-in studies. `sections` holds those parts of the report that are drawn already."""

    files = _FILES

    studies: Sequence[Study]
    sections: Sequence[Markup | None]

    @property
    def conclusions(self) -> dict[str, Sequence[str]]:
        """What each study found, in sentences, by its name."""
        return {study.name: study.conclusions for study in self.studies}

    @property
    def warnings(self) -> Sequence[str]:
        return ()

    @property
    def is_good(self) -> bool:
        return all(study.is_sound for study in self.studies)

    def summary(self) -> Iterator[Block]:
        for study in self.studies:
            yield from study_summary(study)
        if len(self.studies) > 1:  # the headlines have scrolled away by now
            yield Heading("In short")
            yield from (f"- {line}" for line in self._sentences())

    def _rows(self) -> Rows:
        return _check_rows(self.studies)

    def _record(self) -> dict[str, Any]:
        return studies_record(self.studies)

    def _contents(self) -> Sequence[str | bytes]:
        from photofem.report.pages.studies import studies_report

        pairs = zip(self.studies, self.sections, strict=True)
        sections = [section or section_of(study) for study, section in pairs]
        return self.to_json(), studies_report("photofem validation report", self.studies, sections)

    def _sentences(self) -> list[str]:
        fault = "A check failed or did not converge. "
        return [f"{s.name}: {fault * (not s.is_sound)}{s.conclusions[0]}" for s in self.studies]

    def _tables(self) -> Iterable[Table]:
        rows = tuple((study.name, tally(study.checks)) for study in self.studies)
        return [Table("", ("study", "verdicts"), rows)]

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.pages import page
        from photofem.report.pages.studies import evidence

        return [
            page.folded(
                study.title,
                [page.statements(study.conclusions), *evidence(study)],
                opened=len(self.studies) == 1,
            )
            for study in self.studies
        ]
