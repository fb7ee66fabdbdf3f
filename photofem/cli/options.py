"""The arguments that commands share."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, Any

import typer

from photofem.api.observer import observed_by
from photofem.core.limits import DESIGN_SECONDS, JOBS

CaseFile = Annotated[
    Path, typer.Argument(metavar="CASE", help="A case file; `photofem new` prints one.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Replace a key, as in geometry.depth=10. Repeatable."
    ),
]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Where to write.  [default: out]")
]
AsJson = Annotated[
    bool, typer.Option("--json", help="Print one JSON object; write files only with --out.")
]


SheetName = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="Which sheet of a workbook to read.")
]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=JOBS, metavar="N", help="Processes to use.  [default: one per core]"),
]


Timeout = Annotated[
    int,
    typer.Option(
        min=1, max=DESIGN_SECONDS, metavar="SECONDS", help="Give up on a design after this long."
    ),
]


def option(name: str, metavar: str | None, text: str) -> Any:
    """Return an option with its help."""
    return typer.Option(name, metavar=metavar, help=text)


CalibratedAt = Annotated[
    float | None, option("--calibrated-at", "NM", "Where the fringe value holds.  [default: 546.1]")
]


def output_folder(out: Path | None, as_json: bool) -> Path | None:
    """Return where to write; None for nowhere."""
    return out or (None if as_json else Path("out"))


def printing(as_json: bool = False, *, silent: bool = False) -> AbstractContextManager[None]:
    """Print the progress, the answer and the warnings of the function that is called inside."""
    from photofem.cli.terminal import Terminal

    return observed_by(Terminal(as_json, silent))
