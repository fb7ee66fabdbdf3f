"""Tables on standard output; progress and warnings on standard error. No text is read as markup."""

import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)
from rich.segment import Segments
from rich.table import Table as RichTable
from rich.text import Text

from photofem.cli.text import printable
from photofem.compare.study import Study, tally
from photofem.core.plain_data.tables import Table
from photofem.report.tables import check_table

_STYLES = {
    "agrees": "green", "passes": "green", "differs": "yellow", "inconclusive": "dim",
    "fails": "bold red", "singular": "bold red", "unconverged": "bold red",
}  # fmt: skip
_NUMBER = re.compile(r"[-+±]?\d.*|-|")


def _console() -> Console:
    return Console(width=None if sys.stdout.isatty() else 160, highlight=False)


def _wrapped(text: str, stream: TextIO) -> str:
    """Break a sentence between its words, where a terminal would break it inside one."""
    if not stream.isatty():
        return text
    width = max(Console(file=stream).width, 20)
    return textwrap.fill(
        text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def say(text: str = "", style: str = "") -> None:
    """Print a line of text. One with command-line options stays whole, to be copied."""
    line = (
        printable(text) if "--" in text or "\n" in text else _wrapped(printable(text), sys.stdout)
    )
    _console().print(Text(line, style), soft_wrap=True)


def warn(lines: Iterable[str]) -> None:
    """Print warnings on standard error."""
    for line in lines:
        print(_wrapped(f"Warning: {printable(line)}", sys.stderr), file=sys.stderr)


def _grid(table: Table, first: int) -> RichTable:
    """Return the columns from `first` on, with numbers set to the right and verdicts in colour."""
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(table.columns[first:], start=first):
        numeric = index > 0 and all(_NUMBER.fullmatch(row[index]) for row in table.rows)
        grid.add_column(
            Text(printable(column)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in table.rows:
        grid.add_row(*(Text(printable(cell), _STYLES.get(cell, "")) for cell in row[first:]))
    return grid


def print_table(table: Table) -> None:
    """Print a table. In a narrow terminal, long names stand above their rows, which stay whole."""
    if table.title:
        say(table.title, "bold")
    console = _console()
    unbounded = console.options.update(width=10_000)
    whole, rest = _grid(table, 0), _grid(table, 1)
    full, short = (console.measure(grid, options=unbounded).maximum for grid in (whole, rest))
    lines = []
    if short + 2 <= console.width < full and full - short > 16:
        lines = console.render_lines(Padding.indent(rest, 2), pad=False, new_lines=True)
    if len(lines) != len(table.rows) + 2:
        console.print(whole)
        return
    for name, line in zip(("", "", *(row[0] for row in table.rows)), lines, strict=True):
        if name:
            say(name)
        console.print(Segments(line), end="")


def print_study(study: Study) -> None:
    """Print a study's conclusions, its first table, any with a fault, and a count of the rest."""
    say(f"{study.title} ({tally(study.checks)})", "bold underline")
    for line in study.conclusions:
        say(f"- {line}")
    say()
    for number, (title, checks) in enumerate(study.groups.items()):
        if number == 0 or not all(check.is_sound for check in checks):
            print_table(check_table(title, checks))
            say()
        else:
            say(f"{title}: {tally(checks)}")
    say()


def print_headlines(studies: Iterable[Study]) -> None:
    """Print each study's first conclusion, for the end of a run that has scrolled them away."""
    say("In short", "bold underline")
    for study in studies:
        fault = "" if study.is_sound else "A check failed or did not converge. "
        say(f"- {study.name}: {fault}{study.conclusions[0]}")


def say_written(folder: Path, names: Iterable[str]) -> None:
    """Tell the user which files were written."""
    print(printable(f"Wrote {', '.join(str(folder / name) for name in names)}"), file=sys.stderr)


@contextmanager
def progress(title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Show a bar, or a spinner where there is no total; yields the call that advances it."""
    console = Console(stderr=True)
    counted = (BarColumn(), MofNCompleteColumn()) if total else ()
    columns = (
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        *counted,
        TimeElapsedColumn(),
    )
    with Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(printable(title), total=total)
        yield lambda: bar.advance(task)
