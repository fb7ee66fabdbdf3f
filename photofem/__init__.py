"""Finite-element checks of photoelastic experiments.

    case = photofem.load_case("examples/keyway-broach.toml")
    result = photofem.solve(case)
    result["fillet1.peak_stress"]      # .value, .error, .unit, .status
    photofem.view(result)

The public interface is the names in `__all__`, and the formulas of `photofem.theory` that the
manual names. The rest may change between releases.
"""

from typing import TYPE_CHECKING, Any

from photofem.core.aliases import keep_importable, look_up
from photofem.core.errors import InputError
from photofem.core.version import __version__

if TYPE_CHECKING:
    from photofem.cases.base import Case, Result
    from photofem.core.quantity import Quantity
    from photofem.kinds.loading import build_case, load_case, solve
    from photofem.viewer.view import view

__all__ = [
    "Case",
    "InputError",
    "Quantity",
    "Result",
    "__version__",
    "build_case",
    "load_case",
    "solve",
    "view",
]

# Imported on first use, so that `photofem --help` does not wait for numpy.
_HOMES = {
    "Case": "cases.base",
    "Quantity": "core.quantity",
    "Result": "cases.base",
    "build_case": "kinds.loading",
    "load_case": "kinds.loading",
    "solve": "kinds.loading",
    "template": "kinds.loading",
    "view": "viewer.view",
}

# The manual of release 0.1 builds a part from these.
keep_importable("photofem.errors", InputError="core.errors")
keep_importable(
    "photofem.cases.case",
    Case="cases.base",
    Geometry="cases.sections.geometry",
    StaticCase="cases.static",
)
keep_importable(
    "photofem.cases.probes",
    peak_readings="cases.sections.probes:peak_estimates",
    prefixed="fem.estimate",
)


def __getattr__(name: str) -> Any:
    return look_up(__name__, name, _HOMES)


def __dir__() -> list[str]:
    return __all__
