"""Make sure that gmsh can start: install its system libraries as root, or print the command."""

import os
import shutil
import subprocess
import sys

from photofem.core.errors import InputError
from photofem.geometry.meshing.gmsh_session import SYSTEM_LIBRARIES, load_gmsh

try:
    load_gmsh()
except InputError as error:
    if not (shutil.which("apt-get") and os.geteuid() == 0):
        sys.exit(str(error))
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    subprocess.run(["apt-get", "install", "-y", "-qq", *SYSTEM_LIBRARIES], check=True)
    load_gmsh()
