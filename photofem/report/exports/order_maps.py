"""A measured map of fringe orders as a numpy archive."""

import io
from typing import Any

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.files import SIGNATURE
from photofem.core.version import __version__
from photofem.optics.photo.orders.order_map import OrderMap, PixelState


def orders_npz(orders: OrderMap, computed: Floats) -> bytes:
    """Return the map, with `x` for its columns and `y` for its rows, in mm."""
    centres, buffer = orders.grid.centres(), io.BytesIO()
    maps = {"order": orders.order, "uncertainty": orders.uncertainty, "computed": computed}
    maps |= {} if orders.isoclinic is None else {"isoclinic": orders.isoclinic}
    # The first array's name stands at the start of the file, where a signature is sought.
    arrays: dict[str, Any] = {SIGNATURE: __version__, "x": centres[0, :, 0], "y": centres[:, 0, 1]}
    arrays |= {name: values.astype(np.float32) for name, values in maps.items()}
    arrays |= {"state": orders.state.astype(np.uint8), "states": [s.words for s in PixelState]}
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()
