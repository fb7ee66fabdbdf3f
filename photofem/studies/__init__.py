"""The built-in studies. Study `a-b` is the module `a_b/study.py`, with `run() -> Study`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from photofem.compare.study import Study

NAMES = ("benchmarks", "keyway-broach", "round-broach", "rack", "rollers", "wedge")


def run_study(name: str) -> "Study":
    """Run one of `NAMES`."""
    study: Study = import_module(f"{__name__}.{name.replace('-', '_')}.study").run()
    return study
