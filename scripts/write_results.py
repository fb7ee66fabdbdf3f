"""Write the validation record in results/: README.md, results.json and a small figure per study."""

import sys
from pathlib import Path

from photofem.compare.studies import NAMES, run_study
from photofem.files import write_file
from photofem.render.charts import comparison_chart, draw_chart
from photofem.render.figures import to_small_png
from photofem.render.markdown import record_markdown, study_markdown
from photofem.render.records import studies_record, to_json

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
