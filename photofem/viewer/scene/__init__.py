"""What is shown of a result. The window, the app and the flat picture only have to draw it.

A scene needs no window and no OpenGL, and can be pickled. Places are in mm.
"""

from photofem.cases.base import Result
from photofem.cases.fields.sampled import SampledField
from photofem.viewer.diagrams import supports_and_loads
from photofem.viewer.scene.plane import Cut, Scene
from photofem.viewer.scene.solid import SolidScene

__all__ = ["Cut", "Scene", "SolidScene", "scene_of"]


def scene_of(source: Result | SampledField) -> Scene:
    """Return the first view of a result, or of a saved field, which has no supports and loads."""
    sampled = source.sampled() if isinstance(source, Result) else source
    symbols = supports_and_loads(source.case.sketch()) if isinstance(source, Result) else ()
    field = "shear" if any(contact.is_subject for contact in sampled.contacts) else "von-mises"
    return (SolidScene if sampled.layers else Scene)(sampled, field, symbols=symbols)
