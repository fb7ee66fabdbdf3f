"""Finite-element checks of photoelastic experiments.

    case = photofem.load_case("examples/keyway-broach.toml")
    result = photofem.solve(case)
    result["fillet1.peak_stress"]      # .value, .error, .unit, .status
    photofem.view(result)

The public interface is the names in `__all__`, and the formulas of `photofem.theory` that the
manual names. The rest may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from photofem.errors import InputError
from photofem.version import __version__

if TYPE_CHECKING:
    from photofem.cases.case import Case
    from photofem.cases.loading import build_case, load_case, solve
    from photofem.cases.result import Result
    from photofem.fem.quantity import Quantity
    from photofem.render.viewer import view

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
    "Case": "cases.case",
    "Quantity": "fem.quantity",
    "Result": "cases.result",
    "build_case": "cases.loading",
    "load_case": "cases.loading",
    "solve": "cases.loading",
    "view": "render.viewer",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'photofem' has no attribute {name!r}")
    return getattr(import_module(f"photofem.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
