"""The solids whose stresses NGSolve has given."""

import tomllib
from pathlib import Path

import photofem

STORED = tomllib.loads((Path(__file__).parents[1] / "fem/solid/ngsolve.toml").read_text("utf-8"))


def stored_case(row):
    """Return the case of one of `STORED["cases"]`."""
    shape = STORED["shapes"][row["shape"]]
    loop = {key: shape[key] for key in ("start", "edges")}
    return photofem.build_case(
        {
            "geometry": {"kind": "outline", "loops": [loop]},
            "material": {"youngs_modulus": 1000, "poisson_ratio": row["poisson_ratio"]},
            "model": {"state": "solid", "thickness": row["thickness"]},
            "supports": shape["supports"],
            "loads": shape["loads"],
            "probes": [{"name": "notch", "peak_on": "notch"}],
        }
    )
