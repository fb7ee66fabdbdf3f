"""The commands on the polariscope's pages run, and print what the pages show."""

import re
import shlex
import shutil

import pytest

NUMBER = re.compile(r"\d+(?:\.\d+)?")


@pytest.mark.parametrize("page", ["check-your-experiment.md", "polariscope.md"])
def test_the_commands_print_what_is_shown(cli, root, page):
    shutil.copytree(root / "examples", "examples")
    shutil.copytree(root / "examples" / "experiment", ".", dirs_exist_ok=True)
    text = (root / "docs/jobs" / page).read_text(encoding="utf-8")
    sessions = re.findall(r"```console\n\$ photofem (.*?)\n(.*?)```", text, re.DOTALL)
    assert len(sessions) == text.count("$ photofem") > 0
    for command, shown in sessions:
        run = cli(*shlex.split(command))
        assert run.code == 0
        printed = {NUMBER.sub("#", line): line for line in run.out.splitlines()}
        for line in shown.splitlines():
            found = NUMBER.findall(printed[NUMBER.sub("#", line)])
            # The last digit depends on the mesh, and so on the version of gmsh.
            for number, stated in zip(found, NUMBER.findall(line), strict=True):
                digit = 10.0 ** -len(stated.partition(".")[2]) if "." in stated else 0
                assert float(number) == pytest.approx(float(stated), rel=1e-3, abs=1.01 * digit)
