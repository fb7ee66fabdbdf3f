"""`photofem app`."""

import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer


def command(
    case: Annotated[
        Path | None, typer.Argument(metavar="[CASE]", help="A case file, a drawing or a mesh.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Design a part, load your own drawing or check an experiment, in the browser."""
    from photofem.app.server import serve

    def ready(address: str) -> None:
        print(address, flush=True)
        print("Keep this window open while you work. Ctrl-C ends the app.", file=sys.stderr)
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(case, port, ready)
