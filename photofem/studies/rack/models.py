"""The paper's racks as cases, and what each part of the study hands back."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from photofem.cases.base import Result
from photofem.compare.checks import Check
from photofem.compare.joint.verdicts import JointVerdict
from photofem.compare.study import Exhibit
from photofem.core.plain_data.charts import Chart
from photofem.core.plain_data.tables import Table
from photofem.kinds.loading import build_case
from photofem.studies.published import read_data
from photofem.theory.gear_teeth import RackTooth

PAPER = read_data("rack/paper.toml")
TEST = PAPER["test"]
RIMS: list[float] = TEST["rims"]
WHOLE = RackTooth()
PROFILE = WHOLE.profile()
ROOT_RADII = (0.36, 0.40)


@dataclass(frozen=True)
class Part:
    """One topic's share of the study."""

    conclusions: tuple[str, ...]
    checks: tuple[Check, ...]
    figures: tuple[Chart | Table, ...]
    exhibits: tuple[Exhibit, ...] = ()
    findings: tuple[str, ...] = ()
    joint: tuple[JointVerdict, ...] = ()


def solved(geometry: dict[str, Any], state: str = "plane-stress", **tables: Any) -> Result:
    """Solve a steel rack, or another kind, of the paper's module and width."""
    return build_case(
        {
            "geometry": {"kind": "rack", "module": TEST["module"], **geometry},
            "material": {"name": "steel"},
            "model": {"state": state, "thickness": TEST["width"]},
            **tables,
        }
    ).solve()


@cache
def endless(rim: float) -> Result:
    """Solve the endless rack with whole teeth. Every part of the study needs these."""
    return solved({"rim": rim}, ranges={"geometry.root_radius": ROOT_RADII})


def ratio(result: Result) -> float:
    """Return K_ж."""
    return result["stiffness_ratio"].number
