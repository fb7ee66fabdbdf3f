"""A gmsh session as a user would start one."""

from contextlib import contextmanager

import gmsh

from photofem.geometry.meshing.gmsh_session import _saved_settings


@contextmanager
def running_gmsh():
    restore = _saved_settings()  # so that the other tests keep their signal handlers
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield gmsh
    finally:
        gmsh.finalize()
        restore()
