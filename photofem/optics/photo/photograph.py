"""Reading a photograph."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.files import read_bytes
from photofem.core.limits import PHOTO_BYTES, PHOTO_PIXELS

if TYPE_CHECKING:
    from PIL.Image import Image

_BITS, _PHOTOMETRIC, _WHITE_IS_ZERO = 258, 262, 0  # Two TIFF tags, and a value of the second.
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "WEBP", "GIF", "PPM")
_LONGEST_SIDE = 3000  # Larger photographs are averaged down as they are read.


@dataclass(frozen=True)
class Photograph:
    """RGB values from 0 to 1. Each is the mean of `binning` × `binning` pixels of the file."""

    rgb: Floats
    binning: int = 1

    def index(self, pixels: Floats) -> Floats:
        """Return (row, column) in `rgb`, shape (2, ...), of the file's pixels (column, row)."""
        return np.moveaxis((pixels[..., ::-1] + 0.5) / self.binning - 0.5, -1, 0)

    def reduced(self, longest: int) -> "Photograph":
        """Return the picture averaged down to `longest` pixels, or until it is one pixel thin."""
        shape = self.rgb.shape[:2]
        by = min(-(-max(shape) // longest), *shape)
        rows, columns = (by * (side // by) for side in shape)
        total = sum(self.rgb[i:rows:by, j:columns:by] for i in range(by) for j in range(by))
        return Photograph(np.asarray(total / by**2), self.binning * by)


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
            tags = getattr(opened, "tag_v2", {})
            # Pillow keeps only eight bits of a colour picture.
            colours = opened.mode.startswith("RGB") and ";16" in str(opened.tile)
            deep = colours or opened.mode.startswith(("I", "F"))
            binning = -(-max(opened.size) // _LONGEST_SIDE)
            planes = _deep_colours(data) if colours else [ImageOps.exif_transpose(opened)]
            values = np.dstack(
                [np.asarray(one.convert("F" if deep else "RGB").reduce(binning)) for one in planes]
            )
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(
            f"{path}: this is not a picture, or it is damaged. Save it as PNG, JPEG or TIFF."
        ) from None
    if not deep:
        return Photograph(values / np.float32(255), binning)
    values = np.nan_to_num(values, posinf=0, neginf=0).clip(0)
    if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO:  # Pillow turns only eight-bit pictures round.
        values = (
            max(values.max(), 0 if opened.mode == "F" else 2 ** np.max(tags[_BITS]) - 1) - values
        )
    values = (values / (values.max() or 1)).astype(np.float32)
    return Photograph(np.repeat(values, 3 // values.shape[2], axis=2), binning)


def _deep_colours(data: bytes) -> "list[Image]":
    """Return the red, green and blue of a picture with 16 bits to each."""
    import cv2
    from PIL import Image

    decoded = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR | cv2.IMREAD_ANYDEPTH)
    if decoded is None:
        raise ValueError("undecodable")
    return [Image.fromarray(decoded[..., channel].copy()) for channel in (2, 1, 0)]
