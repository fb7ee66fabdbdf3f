"""Finite-element checks of photoelastic experiments.

    case = photofem.template("broach")      # or load_case("my.toml")
    result = photofem.solve(case)
    result["fillet1.peak_stress"]           # .value, .error, .unit, .status
    photofem.view(result)

Each command is a function here, with the command's options as keywords. The public interface is
the names in `__all__`, `photofem.kinds.toolkit`, and the formulas of `photofem.theory` that the
manual names. The rest may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from photofem.core.aliases import keep_importable, look_up
from photofem.core.errors import InputError
from photofem.core.presenter import present_with
from photofem.core.version import __version__

if TYPE_CHECKING:
    from photofem.api.calibrate import calibrate
    from photofem.api.compare import compare_readings
    from photofem.api.fringes import fringes
    from photofem.api.inspect import inspect
    from photofem.api.measure import measure
    from photofem.api.optimize import optimize
    from photofem.api.solve import solve
    from photofem.api.sweep import sweep
    from photofem.api.validate import validate
    from photofem.api.view import view
    from photofem.cases.base import Case, Result
    from photofem.core.quantity import Quantity
    from photofem.kinds.loading import build_case, load_case, template
    from photofem.kinds.registry import register_kind

__all__ = [
    "Case",
    "InputError",
    "Quantity",
    "Result",
    "__version__",
    "build_case",
    "calibrate",
    "compare_readings",
    "fringes",
    "inspect",
    "load_case",
    "measure",
    "optimize",
    "register_kind",
    "solve",
    "sweep",
    "template",
    "validate",
    "view",
]

# Imported on first use, so that `photofem --help` does not wait for numpy.
_HOMES = {
    "Case": "cases.base",
    "Quantity": "core.quantity",
    "Result": "cases.base",
    "build_case": "kinds.loading",
    "calibrate": "api.calibrate",
    "compare_readings": "api.compare",
    "fringes": "api.fringes",
    "inspect": "api.inspect",
    "load_case": "kinds.loading",
    "measure": "api.measure",
    "optimize": "api.optimize",
    "register_kind": "kinds.registry",
    "solve": "api.solve",
    "sweep": "api.sweep",
    "template": "kinds.loading",
    "validate": "api.validate",
    "view": "api.view",
}

present_with(lambda item: import_module("photofem.api.answers.solved").present(item))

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
