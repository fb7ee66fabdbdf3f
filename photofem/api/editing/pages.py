"""An answer as the pieces of a page."""

from collections.abc import Sequence

from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.core.plain_data.tables import Table


def sentences_of(answer: Answer) -> Sequence[str]:
    """Return an answer in words."""
    return answer._sentences()


def tables_of(answer: Answer) -> list[Table]:
    """Return an answer's tables."""
    return list(answer._tables())


def evidence_of(answer: Answer) -> str:
    """Return an answer's first picture, its tables and its other pictures, as escaped HTML."""
    from photofem.report.pages import page

    drawn = list(answer._pictures())
    blocks = [*drawn[:1], *map(page.show, answer._tables()), *drawn[1:]]
    return str(Markup("\n").join(blocks))
