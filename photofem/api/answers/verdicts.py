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
from photofem.compare.joint.verdicts import JointVerdict
from photofem.compare.study import Study
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block, as_text
from photofem.report.exports.records import studies_record
from photofem.report.tables import answer_table, check_table, study_summary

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
    def joint(self) -> JointVerdict:
        """The readings judged together: their common `factor`, the `level` and the `pattern`."""
        return self.experiment.study.joint[0]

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
        from photofem.report.pages.studies import experiment_pictures

        return experiment_pictures(self.experiment)


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Answer):
    """The built-in studies. `sections` holds those parts of the report that are drawn already."""

    files = _FILES

    studies: Sequence[Study]
    sections: Sequence[Markup | None]
    details: bool = False

    @property
    def conclusions(self) -> dict[str, Sequence[str]]:
        """What each study found, in sentences, by its name."""
        return {study.name: study.statements for study in self.studies}

    @property
    def joint(self) -> dict[str, Sequence[JointVerdict]]:
        """The verdicts on the level and the pattern in each study, by its name."""
        return {study.name: study.joint for study in self.studies}

    @property
    def warnings(self) -> Sequence[str]:
        return ()

    @property
    def is_good(self) -> bool:
        return all(study.is_sound for study in self.studies)

    def summary(self) -> Iterator[Block]:
        yield answer_table(self.studies)
        for study in self.studies:
            if self.details:
                yield from ("", *study_summary(study))
            elif faults := [check for check in study.checks if not check.is_sound]:
                yield from ("", check_table(f"{study.title}: failed or not converged", faults))
        if not self.details:
            yield from ("", "The report has the evidence, and --details prints more here.")

    def _rows(self) -> Rows:
        return _check_rows(self.studies)

    def _record(self) -> dict[str, Any]:
        return studies_record(self.studies)

    def _contents(self) -> Sequence[str | bytes]:
        from photofem.report.pages.studies import studies_report

        pairs = zip(self.studies, self.sections, strict=True)
        sections = [section or section_of(study) for study, section in pairs]
        return self.to_json(), studies_report("photofem validation report", self.studies, sections)

    def __repr__(self) -> str:
        return as_text(self.summary())

    def _repr_html_(self) -> str:
        from photofem.report.pages import page
        from photofem.report.pages.studies import agreement_picture, evidence

        studies = [
            page.folded(
                study.title,
                [page.statements(study.conclusions), *evidence(study)],
                opened=self.details or not study.is_sound,
            )
            for study in self.studies
        ]
        table = page.show(answer_table(self.studies))
        return page.cell([table, *agreement_picture(self.studies), *studies])
