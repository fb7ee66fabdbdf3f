"""The arguments that commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from photofem.core.errors import InputError
from photofem.core.files import check_writable

if TYPE_CHECKING:
    from photofem.cases.base import Case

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


def open_case(path: Path, settings: list[str] | None) -> "Case":
    """Load a case with its `--set` values."""
    from photofem.cases.keys import parse_value
    from photofem.kinds.loading import load_case

    values = {}
    for setting in settings or ():
        key, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write KEY=VALUE, as in geometry.depth=10.")
        values[key] = parse_value(text)
    return load_case(path, values)


def output_folder(out: Path | None, as_json: bool, *names: str) -> Path | None:
    """Return where to write the named files, having checked that they can be; None for nowhere."""
    if out is None and as_json:
        return None
    folder = out or Path("out")
    for name in names:
        check_writable(folder / name)
    return folder
