"""Write the validation record in results/: README.md, results.json and a small figure per study."""

import sys
from pathlib import Path

from photofem.core.files import write_file
from photofem.report.exports.records import studies_record, to_json
from photofem.report.figures.canvas import to_small_png
from photofem.report.figures.charts import comparison_chart, draw_chart
from photofem.report.pages.markdown import record_markdown, study_markdown
from photofem.studies import NAMES, run_study

FOLDER = Path(__file__).resolve().parent.parent / "results"


def main():
    studies, sections = [], []
    for name in NAMES:
        print(f"Running {name}", file=sys.stderr)
        studies.append(study := run_study(name))
        if chart := comparison_chart(*next(iter(study.groups.items()))):
            write_file(FOLDER / f"{name}.png", to_small_png(draw_chart(chart)))
        sections.append(study_markdown(study, f"{name}.png" if chart else ""))
    write_file(FOLDER / "results.json", to_json(studies_record(studies)))
    write_file(FOLDER / "README.md", record_markdown(sections))
    return all(study.is_sound for study in studies)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
