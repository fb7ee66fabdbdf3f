"""Write the validation record in results/, and its opening table into the project's README."""

import re
import sys
from pathlib import Path

from photofem.core.files import write_file
from photofem.report.exports.records import studies_record, to_json
from photofem.report.figures.canvas import to_small_png
from photofem.report.figures.comparison.agreement import draw_agreement
from photofem.report.pages.markdown import answer_markdown, record_markdown
from photofem.studies import NAMES, run_study

ROOT = Path(__file__).resolve().parent.parent
PICTURE = "measured-against-computed.png"


def write(studies, root=ROOT):
    folder, readme = root / "results", root / "README.md"
    write_file(folder / "results.json", to_json(studies_record(studies)))
    write_file(folder / PICTURE, to_small_png(draw_agreement(studies)))
    write_file(folder / "README.md", record_markdown(studies, PICTURE))
    before, _, after = re.split(
        r"(?m)(^\| Paper \|.*(?:\n\|.*)+)", readme.read_text(encoding="utf-8")
    )
    table = answer_markdown(studies, "results/README.md")
    readme.write_text(before + table + after, encoding="utf-8", newline="\n")


def main():
    studies = []
    for name in NAMES:
        print(f"Running {name}", file=sys.stderr)
        studies.append(run_study(name))
    write(studies)
    return all(study.is_sound for study in studies)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
