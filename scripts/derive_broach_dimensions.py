"""Derive the broach dimensions that the papers do not print, from the geometry that they do.

    python scripts/derive_broach_dimensions.py

It rewrites studies/broach_common/dimensions.toml, in a few minutes. No measured peak is
read. The keyway tooth is fitted to the printed arms and sections; the round one to the printed
nominal root stresses, which follow from arm, section and load alone. Those fix how thick
the new and the reground tooth are at the root, but hardly its depth, so that is assumed.

Each fit also yields "moves", the pairs of tooth shapes between which the study varies it:
one along each principal axis of the fit's covariance, ±√3 standard errors long (the even range
with that standard deviation), and one for each assumed dimension, with the fitted ones following.
"""

import json
import math
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from photofem.studies.keyway_broach import models as keyway_model
from photofem.studies.round_broach import models as round_model

TARGET = Path(__file__).resolve().parent.parent / "photofem/studies/broach_common/dimensions.toml"
STEP = 0.02  # relative; far above the noise of remeshing


def derive(model, start):
    """Fit the dimensions in `start`, and return the table for the data file."""
    assumed = {name: value for name, (value, _) in model.ASSUMED_TOOTH.items()}

    def tooth(values):
        return {name: round(float(value), 3) for name, value in zip(start, values, strict=True)}

    def best(guess, changed):
        def misfit(values):
            return np.array(model.geometry_misfit(assumed | changed | tooth(values)))

        def slopes(values):
            steps = np.diag(STEP * values)
            return np.transpose(
                [(misfit(values + s) - misfit(values - s)) / (2 * s.sum()) for s in steps]
            )

        # The search stays within a quarter of the guess, where every tooth can be drawn.
        bounds = (0.75 * guess, 1.25 * guess)
        found = least_squares(
            misfit, guess, slopes, bounds, x_scale=0.1 * guess, xtol=3e-3, ftol=3e-3
        )
        print(changed, tooth(found.x), f"rms {np.sqrt(np.mean(found.fun**2)):.3f}", file=sys.stderr)
        return found

    fit = best(np.array(list(start.values()), dtype=float), {})
    covariance = (
        np.linalg.inv(fit.jac.T @ fit.jac) * (fit.fun @ fit.fun) / (len(fit.fun) - len(start))
    )
    errors = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(errors, errors))
    moves = {}
    for number, (variance, axis) in enumerate(zip(variances[::-1], axes.T[::-1], strict=True), 1):
        reach = math.sqrt(3 * variance) * axis * errors * np.sign(axis[0])
        moves[f"fit, axis {number}"] = [tooth(fit.x - reach), tooth(fit.x + reach)]
    for name, (value, half) in model.ASSUMED_TOOTH.items():
        moves[name] = [
            end | tooth(best(fit.x, end).x) for end in ({name: value - half}, {name: value + half})
        ]
    return {
        "rms_misfit": round(math.sqrt(np.mean(fit.fun**2)), 3),
        "fitted": tooth(fit.x),
        "standard_error": tooth(errors),
        **{f"moves.{json.dumps(name)}": ends for name, ends in moves.items()},
    }


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[\n" + "".join(f"  {toml(item)},\n" for item in value) + "]"
    return str(value)


if __name__ == "__main__":
    tables = {
        "keyway": derive(keyway_model, {"depth": 11, "back_angle": 50}),
        "round": derive(round_model, {"back_angle": 58, "regrind": 3.75}),
    }
    lines = [
        "# Written by scripts/derive_broach_dimensions.py, which explains it. In mm and degrees.",
        "# The misfit is in mm for the keyway tooth, and a natural logarithm for the round one.",
    ]
    for name, table in tables.items():
        lines += ["", f"[{name}]", *(f"{key} = {toml(value)}" for key, value in table.items())]
    TARGET.write_text("\n".join(lines) + "\n", encoding="utf-8")
    print("\n".join(lines))
