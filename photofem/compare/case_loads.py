"""The keys that load a case, and the case under another load."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from photofem.cases.base import Case, Result
from photofem.core.errors import InputError

_UNITS = {"force": "N", "bearing": "N", "torque": "N·mm", "moment": "N·mm"}
_UNITS |= dict.fromkeys(("stress", "pressure", "traction"), "MPa")
"""The loads that a photograph's label can stand for. The first unit that a case has leads."""
APPLIED = {*_UNITS, "line_load", "deflection", "displacement", "specific_force"}
"""All that a test rig applies. The part's own weight and rotation are not among them."""
_EVERY = {*APPLIED, "gravity", "rotation"}


def loads_of(case: Case, names: Collection[str]) -> dict[str, Any]:
    """Return, by dotted key, each load that has one of these names and is not zero.

    >>> import photofem
    >>> loads_of(photofem.template("roller"), APPLIED)
    {'load.line_load': 200.0}
    """

    def inside(key: str, node: Any) -> Iterator[tuple[str, Any]]:
        if _name(key) in names and np.array(node).dtype.kind in "if":
            yield from [(key, node)] if np.any(node) else []
        elif isinstance(node, dict | list):
            for name, item in node.items() if isinstance(node, dict) else enumerate(node, start=1):
                yield from inside(f"{key}.{name}", item)

    data, tables = case.to_data(), ("load", "loads", "supports", "cut")
    return {key: value for table in tables for key, value in inside(table, data.get(table))}


def _name(key: str) -> str:
    return key.rpartition(".")[2]


def is_part_of(key: str, load: str) -> bool:
    """Say whether a key is a load's own, or that of one of its components."""
    return f"{key}.".startswith(f"{load}.")


def own_load(case: Case) -> tuple[float, str]:
    """Return the size of a case's load, and its unit.

    Several forces count by their resultant, or by the largest of them if that is more.

    >>> import photofem
    >>> own_load(photofem.template("disc").with_values({"load.force": 750}))
    (750.0, 'N')
    """
    loads = loads_of(case, _UNITS)
    for unit in dict.fromkeys(_UNITS.values()):
        if values := {k: np.array(v, float) for k, v in loads.items() if _UNITS[_name(k)] == unit}:
            # A list under [load] has a value for each tooth, and is no vector.
            vectors = [v for key, v in values.items() if key.startswith("loads.") and v.ndim]
            sizes = [*map(np.linalg.norm, vectors), *(np.abs(v).max() for v in values.values())]
            return float(max(*sizes, np.linalg.norm(sum(vectors, np.zeros(2))))), unit
    raise InputError(
        "--loads: this case has no force, moment or pressure for the loads to replace. Give it "
        "one, or leave out --loads."
    )


def with_load(case: Case, ratio: float) -> Case:
    """Return the case with its forces, moments and pressures, and their ranges, times a ratio."""
    loads, plain = loads_of(case, _UNITS), case.with_values({"ranges": {}})

    def scaled(key: str, end: object) -> object:
        if not any(is_part_of(key, load) for load in loads):
            return end
        return np.multiply(plain.with_values({key: end}).value_of(key), ratio).tolist()

    ranges = {key: [scaled(key, end) for end in ends] for key, ends in case.ranges.items()}
    changes = {key: np.multiply(value, ratio).tolist() for key, value in loads.items()}
    return plain.with_values(changes | {"ranges": ranges})


def is_proportional(result: Result) -> bool:
    """Say whether `with_load` would multiply every stress by its ratio.

    It would not with contact, or beside a given displacement or the part's own weight.
    """
    return not result.contacts and not loads_of(result.case, _EVERY - _UNITS.keys())
