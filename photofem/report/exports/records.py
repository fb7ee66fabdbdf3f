"""The JSON that commands print and store: always in mm, N, MPa and degrees."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from photofem.cases.base import Result
from photofem.core.files import SIGNATURE
from photofem.core.quantity import Quantity
from photofem.core.version import __version__

if TYPE_CHECKING:
    from photofem.compare.joint.verdicts import JointVerdict
    from photofem.compare.photo import PhotoComparison
    from photofem.compare.study import Study

FORMAT = 1


def to_json(record: Mapping[str, Any]) -> str:
    """Return one signed JSON object with the format's number. NaN becomes null."""
    whole = {"format": FORMAT, "generator": f"{SIGNATURE} {__version__}", **record}
    return json.dumps(_plain(whole), indent=1, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def quantity_record(quantity: Quantity) -> dict[str, Any]:
    """Return value, error, unit and status; and the note and place where there are any."""
    return {
        key: value for key, value in vars(quantity).items() if value or key not in ("note", "at")
    }


def result_record(result: Result) -> dict[str, Any]:
    """Return what `solve` reports."""
    return {
        "quantities": {name: quantity_record(quantity) for name, quantity in result.items()},
        "profiles": {name: vars(profile) for name, profile in result.profiles.items()},
        "warnings": result.warnings,
        "case": result.case.to_stored(),
    }


def joint_record(joint: "JointVerdict") -> dict[str, Any]:
    """Return a joint verdict, with the number of its rows in place of their indices."""
    return asdict(joint) | {"rows": joint.count}


def studies_record(studies: Iterable["Study"]) -> dict[str, Any]:
    """Return what `validate` and `compare` report."""
    checks, joint, summaries = [], [], {}
    for study in studies:
        for check in study.checks:
            checks.append(
                {"study": study.name}
                | {k: v for k, v in vars(check).items() if k not in ("settled", "doubt")}
            )
        joint += [{"study": study.name} | joint_record(found) for found in study.joint]
        summaries[study.name] = {
            "headline": study.headline and vars(study.headline),
            "conclusions": study.statements,
            "findings": study.findings,
            "inputs": [vars(item) for item in study.inputs],
        }
    return {"joint": joint, "checks": checks, "studies": summaries}


def photo_record(comparison: "PhotoComparison") -> dict[str, Any]:
    """Return what `fringes --photo` reports."""
    found = comparison.located
    return {
        "score": comparison.score,
        "quality": comparison.quality,
        "fit": comparison.fitted and vars(comparison.fitted),
        "registration": {
            key: getattr(found.registration, key) for key in ("matrix", "kind", "misfit")
        },
        "setup": {
            "light_field": found.polariscope.light_field,
            "plane": found.polariscope.plane_angle,
            "white": found.polariscope.white,
            "margin": found.margin,
            "runner_up": found.runner_up,
        }
        if found.matched
        else None,
        "conclusions": comparison.conclusions,
        "line": vars(comparison.line),
    }
