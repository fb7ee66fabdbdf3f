"""`photofem new`."""

from typing import Annotated

import typer

from photofem.api.new import kind_names, template_text


def command(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help=f"One of: {', '.join(kind_names())}.")
    ],
) -> None:
    """Print a commented case that solves as it stands."""
    print(template_text(kind), end="")
