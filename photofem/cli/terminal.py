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

from photofem.api.observer import Observer, Reportable, further_warnings
from photofem.cli.text import printable
from photofem.core.plain_data.tables import Block, Heading, Table

_STYLES = {
    "agrees": "green", "passes": "green", "differs": "yellow", "inconclusive": "dim",
    "fails": "bold red", "singular": "bold red", "unconverged": "bold red",
}  # fmt: skip
_PROSE_COLUMN = 28  # characters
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


def _grid(table: Table, first: int) -> RichTable:
    """Return the columns from `first` on, with numbers set to the right and verdicts in colour."""
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    if table.is_prose:
        grid.show_lines, grid.box, grid.padding = True, box.HORIZONTALS, (0, 1)
    for index, column in enumerate(table.columns[first:], start=first):
        numeric = index > 0 and all(_NUMBER.fullmatch(row[index]) for row in table.rows)
        grid.add_column(
            Text(printable(column)),
            justify="right" if numeric else "left",
            overflow="fold",
            max_width=_PROSE_COLUMN - 8 if table.is_prose and not index else None,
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


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print a summary. A table of sentences becomes paragraphs where its columns would be thin."""
    for block in blocks:
        if isinstance(block, Table) and not block.is_prose:
            print_table(block)
        elif isinstance(block, Table) and _console().width < _PROSE_COLUMN * len(block.columns):
            print_blocks(block.as_paragraphs())
        elif isinstance(block, Table):
            _console().print(_grid(block, 0))
        elif isinstance(block, Heading):
            say(block.text, "bold underline")
        else:
            say(block)


class Terminal(Observer):
    """Prints what a function does: its answer in words, or `as_json`, or not at all if `silent`."""

    def __init__(self, as_json: bool, silent: bool) -> None:
        self._as_json, self._silent = as_json, silent

    @contextmanager
    def working(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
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

    def remark(self, text: str) -> None:
        print(printable(text), file=sys.stderr)

    def warn(self, warnings: Iterable[str]) -> None:
        for line in warnings:
            print(_wrapped(f"Warning: {printable(line)}", sys.stderr), file=sys.stderr)

    def answered(self, answer: Reportable) -> None:
        if self._as_json:
            print(answer.to_json(), end="")
        print_blocks(shown := [] if self._as_json or self._silent else list(answer.summary()))
        self.warn(further_warnings(answer, shown))

    def wrote(self, paths: Iterable[Path]) -> None:
        self.remark(f"Wrote {', '.join(map(str, paths))}")
