"""`photofem new`."""

from typing import Annotated

import typer

from photofem.kinds import registry


def command(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help=f"One of: {', '.join(registry.names())}.")
    ],
) -> None:
    """Print a commented case that solves as it stands."""
    print(registry.template(kind), end="")
