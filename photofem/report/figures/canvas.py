"""What all matplotlib pictures share. Nothing here needs a display or OpenGL."""

import io
import warnings
from typing import TYPE_CHECKING, Any

from PIL import Image, ImageOps
from PIL.PngImagePlugin import PngInfo

from photofem.core.files import SIGNATURE

if TYPE_CHECKING:  # it is slow to import, and the viewer's scene needs only the colours
    from matplotlib.figure import Figure

INK = "#1f2933"
FAINT = "#9aa5b1"
COLOURS = ("#1f6fb2", "#d9622b", "#2e8b57", "#8e5bb5", "#b8902a", "#3aa6b9", "#c2457a", "#59636e")


def new_figure(width: float, height: float) -> "Figure":
    """Return an empty figure of a size in inches, outside pyplot's global state."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as a formula."""
    return text.replace("$", r"\$")


def to_png(figure: "Figure", dpi: int = 110) -> bytes:
    """Return the figure as a signed PNG."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": SIGNATURE})
    return buffer.getvalue()


def to_small_png(figure: "Figure") -> bytes:
    """Return a signed PNG in 64 colours and with no empty margin, light enough to commit."""
    image = Image.open(io.BytesIO(to_png(figure, dpi=80))).convert("RGB")
    drawn = ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 8, "white")
    return image_to_png(drawn.quantize(64, Image.Quantize.MAXCOVERAGE), optimize=True)


def image_to_png(image: Image.Image, **options: Any) -> bytes:
    """Return pixels as a signed PNG; `options` are Pillow's."""
    buffer, signature = io.BytesIO(), PngInfo()
    signature.add_text("Software", SIGNATURE)
    image.save(buffer, "png", pnginfo=signature, **options)
    return buffer.getvalue()
