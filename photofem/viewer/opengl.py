"""What this machine can draw on. VTK crashes where it has no OpenGL, so a child tries first."""

import os
import subprocess
import sys
import tempfile
from functools import cache

from photofem.core.errors import InputError

_TRIAL = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.AddRenderer(vtkRenderer())
window.Render()
print(window.GetClassName() if window.SupportsOpenGL() else "")
"""
_WINDOWLESS = ("", "vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")


@cache
def _renderer(display: str | None) -> str:
    """Return the kind of VTK window that draws with this DISPLAY; "" if none does."""
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=tempfile.gettempdir(),
            timeout=60,
            check=True,
        )
    except (OSError, subprocess.SubprocessError):
        return ""
    return trial.stdout.decode(errors="replace").strip().rpartition("\n")[2]


def has_opengl() -> bool:
    """Whether VTK can draw at all, with or without a display."""
    return bool(_renderer(os.environ.get("DISPLAY")))


def check_display() -> None:
    """Raise `InputError`, with what to do instead, unless a window can be opened."""
    display = os.environ.get("DISPLAY")
    if sys.platform not in ("win32", "darwin") and not display:
        cause = "there is no display to open a window on"
    elif _renderer(display) in _WINDOWLESS:
        cause = f"the display{f' {display}' if display else ''} does not answer, or has no OpenGL"
    else:
        return
    raise InputError(
        f"{cause}. Instead you can:\n"
        "  save a picture: add --screenshot field.png (in Python, screenshot='field.png');\n"
        "  run `photofem solve`, and open its report.html or field.vtu on another computer;\n"
        "  log in with `ssh -X`, to get the window on your own screen."
    )
