"""Reading a photograph."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.files import read_bytes
from photofem.core.limits import PHOTO_BYTES, PHOTO_PIXELS

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "WEBP", "GIF", "PPM")
_LONGEST_SIDE = 3000  # Larger photographs are averaged down as they are read.


@dataclass(frozen=True)
class Photograph:
    """RGB values from 0 to 1. Each is the mean of `binning` × `binning` pixels of the file."""

    rgb: Floats
    binning: int = 1

    def brightness(self, *, white: bool) -> Floats:
        """Return one value a pixel: green under white light, else the lamp's own colour."""
        if white:
            return self.rgb[..., 1]
        lamp = self.rgb[::4, ::4].mean(axis=(0, 1)) + np.float32(1e-9)
        values: Floats = self.rgb @ (lamp / lamp.sum())
        return values

    def index(self, pixels: Floats) -> Floats:
        """Return (row, column) in `rgb`, shape (2, ...), of the file's pixels (column, row)."""
        return np.moveaxis((pixels[..., ::-1] + 0.5) / self.binning - 0.5, -1, 0)


def read_photograph(path: Path) -> Photograph:
    """Read a grey or colour picture of 8 or 16 bits, turned upright as viewers show it."""
    from PIL import Image, ImageOps

    data = read_bytes(path, PHOTO_BYTES)
    too_large = f"{path}: over the limit of {PHOTO_PIXELS // 10**6} megapixels. Crop it."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            opened = Image.open(io.BytesIO(data), formats=_FORMATS)
            if opened.width * opened.height > PHOTO_PIXELS:
                raise Image.DecompressionBombError
            image = ImageOps.exif_transpose(opened)
            deep = image.mode.startswith(("I", "F"))
            binning = -(-max(image.size) // _LONGEST_SIDE)
            values = np.asarray(image.convert("F" if deep else "RGB").reduce(binning), np.float32)
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(
            f"{path}: this is not a picture, or it is damaged. Save it as PNG, JPEG or TIFF."
        ) from None
    if not deep:
        return Photograph(values / 255, binning)
    values = np.nan_to_num(values, posinf=0, neginf=0).clip(0)
    return Photograph(np.dstack([values / (values.max() or 1)] * 3), binning)
