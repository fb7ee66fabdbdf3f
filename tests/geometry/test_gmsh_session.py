"""A solve leaves the caller's process as it was: their gmsh session, signals, paths and locale."""

import builtins
import os
import subprocess
import sys

import pytest
from own_gmsh import running_gmsh
from worker_helpers import PIPES

import photofem
from photofem.core.errors import InputError
from photofem.geometry.meshing.gmsh_session import load_gmsh
from photofem.geometry.meshing.mesh import mesh_outline
from photofem.geometry.outline import Outline, Pen

SQUARE = Pen((0, 0)).line((9, 0)).line((9, 9)).line((0, 9)).close()


def test_a_callers_own_gmsh_model_is_left_intact():
    expected = len(mesh_outline(Outline.of(SQUARE)).triangles)
    with running_gmsh() as gmsh:
        gmsh.model.add("theirs")
        gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        assert len(mesh_outline(Outline.of(SQUARE)).triangles) == expected
        assert (gmsh.model.getCurrent(), gmsh.model.getEntities(2)) == ("theirs", [(2, 1)])
        assert gmsh.option.getNumber("Mesh.ElementOrder") == 2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal for a broken pipe")
def test_a_broken_pipe_after_meshing_is_an_exception_and_not_the_end():
    mesh_outline(Outline.of(SQUARE))
    reader, writer = os.pipe()
    os.close(reader)
    with pytest.raises(BrokenPipeError):
        os.write(writer, b"x")
    os.close(writer)


def test_missing_system_libraries_give_the_install_command(monkeypatch):
    def refuse(*_):
        raise OSError("libGLU.so.1: cannot open shared object file")

    with (
        pytest.raises(InputError, match="apt-get install -y libglu1-mesa"),
        monkeypatch.context() as m,
    ):
        m.setattr(builtins, "__import__", refuse)
        load_gmsh()


def test_a_callers_model_meshes_as_it_would_have_and_its_options_do_not_reach_ours():
    def their_nodes(meanwhile):
        with running_gmsh() as gmsh:
            gmsh.model.occ.addRectangle(0, 0, 0, 30, 30)
            gmsh.model.occ.synchronize()
            meanwhile(gmsh)
            gmsh.model.mesh.generate(2)
            return len(gmsh.model.mesh.getNodes()[0]), gmsh.model.list()

    def solve(gmsh):
        options = {"Geometry.ScalingFactor": 1000, "Mesh.MeshSizeMax": 1e-3, "Mesh.RecombineAll": 1}
        usual = {name: gmsh.option.getNumber(name) for name in options}
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        assert dict(photofem.solve(case)) == alone
        assert {name: gmsh.option.getNumber(name) for name in options} == options
        for name, value in usual.items():
            gmsh.option.setNumber(name, value)

    case = photofem.template("holed-plate")
    alone = dict(photofem.solve(case))
    assert their_nodes(solve) == their_nodes(lambda _: None)


def test_a_solve_leaves_the_environment_of_child_processes_and_the_locale_alone():
    script = """
import locale, os, subprocess, sys, photofem
os.environ["PATH"] += (os.pathsep + "a-long-folder-name") * 400
def state():
    show = "import os; print(sorted(os.environ.items()))"
    seen = subprocess.run([sys.executable, "-c", show], input=b"", capture_output=True, check=True)
    return seen.stdout, locale.setlocale(locale.LC_ALL)
before = state()
photofem.solve(photofem.template("disc"))
after = state()
print([old == new for old, new in zip(before, after)], b"a-long-folder-name" in before[0])
"""
    with subprocess.Popen([sys.executable, "-c", script], text=True, **PIPES) as process:
        assert process.communicate()[0].strip() == "[True, True] True"
