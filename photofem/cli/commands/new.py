"""`photofem new`."""

from typing import Annotated

import typer

from photofem.api.new import kind_names, template_text
from photofem.core.errors import InputError


def command(
    kind: Annotated[
        str | None, typer.Argument(metavar="KIND", help=f"One of: {', '.join(kind_names())}.")
    ] = None,
) -> None:
    """Print a commented case that solves as it stands."""
    if kind is None:
        raise InputError(f"Missing argument 'KIND'. Choose from: {', '.join(kind_names())}.")
    print(template_text(kind), end="")
