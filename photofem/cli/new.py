"""`photofem new`."""

from typing import Annotated

import typer

from photofem.cases import kinds


def command(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help=f"One of: {', '.join(kinds.names())}.")
    ],
) -> None:
    """Print a commented case that solves as it stands."""
    print(kinds.template(kind), end="")
