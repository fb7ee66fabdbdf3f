"""A one-sided wedge between two jaws. Its base is y = 0, and its thick head is at x = 0."""

from photofem.geometry.outline import Outline, Pen


def wedge_outlines(length: float, head: float, tip: float, jaw: float) -> list[Outline]:
    """Return the wedge, the jaw on its `slope` and the jaw under its `base`.

    `head` and `tip` are the heights of its ends. A jaw is `jaw` thick where it is thinnest, and has
    the edges `face` and `back`.
    """
    top = head + jaw
    wedge = Pen((0, 0)).line((length, 0), "base").line((length, tip)).line((0, head), "slope")
    upper = Pen((0, head)).line((length, tip), "face").line((length, top)).line((0, top), "back")
    lower = Pen((length, 0)).line((0, 0), "face").line((0, -jaw)).line((length, -jaw), "back")
    return [Outline.of(loop) for loop in (wedge.close("head"), upper.close(), lower.close())]
