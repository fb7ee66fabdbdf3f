"""The `photofem` command. Each subcommand is a module that imports its heavy parts when run."""

import _thread
import atexit
import gc
import os
import sys
import threading
from importlib import import_module
from typing import Annotated

import typer

from photofem.cli.text import any_console, printable
from photofem.core.errors import InputError
from photofem.core.version import __version__

_COMMANDS = (
    "app",
    "validate",
    "new",
    "solve",
    "view",
    "fringes",
    "measure",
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
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in _COMMANDS:
    app.command(_name)(import_module(f"photofem.cli.commands.{_name}").command)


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


def _keep_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Repeat a Ctrl-C that landed in a destructor, where Python would print it and carry on."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def main(arguments: list[str] | None = None) -> None:
    """Run the command line; bad input becomes a message and exit code 2."""
    # The matrices are small: threads in the linear algebra only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # spares half a second of collecting garbage on the way out
    hook, sys.unraisablehook = sys.unraisablehook, _keep_interrupt
    with any_console():
        try:
            # On Windows typer would take the * of fillet*.peak_stress for file names.
            app(arguments, prog_name="photofem", windows_expand_args=False)
        except InputError as error:
            print(f"Error: {printable(str(error))}", file=sys.stderr)
            sys.exit(2)
        finally:
            sys.unraisablehook = hook
