"""The `photofem` command. Each subcommand is a module that imports its heavy parts when run."""

import io
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from photofem.cli.text import SPELL_OUT, printable
from photofem.errors import InputError
from photofem.version import __version__

_COMMANDS = (
    "validate",
    "new",
    "solve",
    "view",
    "fringes",
    "compare",
    "calibrate",
    "inspect",
    "sweep",
    "optimize",
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in _COMMANDS:
    if find_spec(f"photofem.cli.{_name}"):
        app.command(_name)(import_module(f"photofem.cli.{_name}").command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"photofem {__version__}")
        raise typer.Exit


@app.callback()
def _photofem(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Finite-element checks of photoelastic experiments, with error bars and verdicts.

    Exit 0: done. Exit 1: a verification failed, or a quantity is unconverged or singular.
    Exit 2: bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command line; bad input becomes a message and exit code 2."""
    # The matrices are small: threads in the linear algebra only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    try:
        app(arguments, prog_name="photofem")
    except InputError as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
