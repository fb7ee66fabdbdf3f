"""The studies as a Markdown record."""

from collections.abc import Iterator, Sequence

from photofem.compare.study import Study, tally
from photofem.core.files import SIGNATURE
from photofem.core.plain_data.tables import Table
from photofem.report.pages.studies import HOW_TO_READ
from photofem.report.tables import check_table, input_table, versions


def _escaped(text: str) -> str:
    return text.replace("|", r"\|").replace("*", r"\*").replace("<", "&lt;")


def _table(table: Table) -> Iterator[str]:
    rows = (table.columns, ("---",) * len(table.columns), *table.rows)
    yield "\n".join(f"| {' | '.join(map(_escaped, row))} |" for row in rows)
    if table.caption:
        yield _escaped(table.caption)


def _bullets(lines: Sequence[str]) -> str:
    return "\n".join(f"- {_escaped(line)}" for line in lines)


def _folded(summary: str, table: Table) -> Iterator[str]:
    yield f"<details><summary>{summary.replace('<', '&lt;')}</summary>"
    yield from _table(table)
    yield "</details>"


def study_markdown(study: Study, picture: str = "") -> str:
    """Return a study's section; `picture` is the file name of its figure."""
    blocks = [f"## {study.title}", _escaped(study.source), _bullets(study.conclusions)]
    if picture:
        blocks.append(f"![{next(iter(study.groups))}]({picture})")
    for number, (title, checks) in enumerate(study.groups.items()):
        table, summary = check_table(title, checks), f"{title} ({tally(checks)})"
        blocks += _folded(summary, table) if number else [f"**{summary}**", *_table(table)]
    tables = [item for item in study.figures if isinstance(item, Table)]
    for table in tables + [input_table(study.inputs)] * bool(study.inputs):
        blocks += _folded(table.title, table)
    if study.findings:
        blocks += ["**What does not follow in the source**", _bullets(study.findings)]
    return "\n\n".join(blocks)


def record_markdown(sections: Sequence[str]) -> str:
    """Return the whole record, from the studies' sections."""
    opening = (
        f"<!-- {SIGNATURE}: run `make results` to write it again -->\n# Validation record",
        "What `photofem validate` finds. [results.json](results.json) has every row in full, and "
        "the command's own report adds the sketches, fields and charts.",
        HOW_TO_READ,
    )
    return "\n\n".join([*opening, *sections, f"Versions: {versions()}."]) + "\n"
