"""The studies as a Markdown record."""

import re
from collections.abc import Iterable, Iterator, Sequence

from photofem.compare.study import Study, tally
from photofem.core.files import SIGNATURE
from photofem.core.plain_data.tables import Table
from photofem.report.figures.comparison.agreement import AGREEMENT_CAPTION, AGREEMENT_TITLE
from photofem.report.pages.studies import HOW_TO_READ
from photofem.report.tables import answer_table, check_table, input_table, suspect_tables, versions


def _escaped(text: str) -> str:
    return text.replace("|", r"\|").replace("*", r"\*").replace("<", "&lt;")


def _table(table: Table) -> Iterator[str]:
    rows = (table.columns, ("---",) * len(table.columns), *table.rows)
    yield "\n".join(f"| {' | '.join(map(_escaped, row))} |" for row in rows)
    if table.caption:
        yield _escaped(table.caption)


def _bullets(lines: Sequence[str]) -> str:
    return "\n".join(f"- {_escaped(line)}" for line in lines)


def _folded(summary: str, blocks: Iterable[str]) -> Iterator[str]:
    yield f"<details><summary>{summary.replace('<', '&lt;')}</summary>"
    yield from blocks
    yield "</details>"


def answer_markdown(studies: Sequence[Study], record: str = "") -> str:
    """Return the opening table. Its rows lead to the sections of the file `record`."""
    table = answer_table(studies)
    head, rule, *rows = next(_table(table)).splitlines()
    for index, (study, (paper, *_)) in enumerate(zip(studies, table.rows, strict=True)):
        anchor = re.sub(r"[^\w\- ]", "", study.title.lower()).replace(" ", "-")
        name = _escaped(paper)
        rows[index] = rows[index].replace(name, f"[{name}]({record}#{anchor})", 1)
    return "\n".join([head, rule, *rows])


def study_markdown(study: Study) -> str:
    """Return a study's section: its conclusions, and its evidence folded."""
    blocks = [f"## {study.title}", _escaped(study.source), _bullets(study.statements)]
    tables = [check_table(f"{t} ({tally(rows)})", rows) for t, rows in study.chief_groups.items()]
    tables += suspect_tables(study)
    if others := tuple((title, tally(rows)) for title, rows in study.other_groups.items()):
        tables.append(Table("The other checks", ("group", "verdicts"), others))
    tables += [item for item in study.figures if isinstance(item, Table)]
    for table in tables + [input_table(study.inputs)] * bool(study.inputs):
        blocks += _folded(table.title, _table(table))
    if study.findings:
        blocks += _folded("What does not follow in the source", [_bullets(study.findings)])
    return "\n\n".join(blocks)


def record_markdown(studies: Sequence[Study], picture: str) -> str:
    """Return the whole record. `picture` names the file that shows measured against computed."""
    opening = (
        f"<!-- {SIGNATURE}: run `make results` to write it again -->\n# Validation record",
        answer_markdown(studies),
        f"![{AGREEMENT_TITLE}]({picture})",
        AGREEMENT_CAPTION,
        f"{HOW_TO_READ} [Verdicts](../docs/method/verdicts.md) has the rules. "
        "[results.json](results.json) has every row, and the report that `photofem validate` "
        "writes adds the sketches, fields and charts.",
    )
    return "\n\n".join([*opening, *map(study_markdown, studies), f"Versions: {versions()}."]) + "\n"
