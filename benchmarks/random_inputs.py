"""Random parameter sets over all kinds, many of them at the very edge of what is allowed."""

import math
import warnings

import numpy as np
from random_shapes import random_plate

import photofem
from photofem.cases.keys import value_at, with_value
from photofem.kinds import registry

# The contact kinds and the ring take seconds each, so they come up less often.
_RARE = {"wedge": 0.3, "flexspline": 0.5, "roller": 0.7, "broach": 2.5, "outline": 2.5}
_CHOICES = {
    "model.state": ["plane-stress", "plane-stress", "plane-strain", "axisymmetric"],
    "geometry.style": ["keyway", "round"],
    "geometry.gullet": ["straight-back", "two-radius"],
    "geometry.support": ["convex", "concave", "flat"],
    "geometry.supports": [1, 2],
    "geometry.profile": list("ABCD"),
    "geometry.boundary": ["smooth", "faceted"],
    "load.at": ["tip", "single-contact"],
    "load.inner_span": [0.0, 40.0],
    "load.generator": ["cam", "rollers"],
}


def _number_keys(data, prefix=""):
    items = data.items() if isinstance(data, dict) else enumerate(data, start=1)
    for key, value in items:
        if isinstance(value, dict | list):
            yield from _number_keys(value, f"{prefix}{key}.")
        elif isinstance(value, float) and key != "tolerance":
            yield f"{prefix}{key}"


def _accepted(data):
    try:
        photofem.build_case(data)
    except photofem.InputError:
        return False
    return True


def _towards_limit(rng, data, key):
    """Move one key until it is refused, then come back to just inside."""
    good = value_at(data, key)
    for bad in rng.permutation([0.0, 30 * good + 1, -30 * good - 1]).tolist():
        if not _accepted(with_value(data, key, bad)):
            for _ in range(int(rng.integers(4, 22))):
                middle = (good + bad) / 2
                good, bad = (
                    (middle, bad) if _accepted(with_value(data, key, middle)) else (good, middle)
                )
            break
    return with_value(data, key, good)


def random_data(seed):
    """Return the tables of a case, which may or may not be possible."""
    rng = np.random.default_rng(seed)
    weights = np.array([_RARE.get(kind, 1.0) for kind in registry.names()])
    kind = rng.choice(registry.names(), p=weights / weights.sum()).item()
    data = photofem.template(kind).to_data()
    if kind == "outline" and rng.random() < 0.6:
        data = random_plate(4 * seed + 2).to_data()
    for key, options in _CHOICES.items():
        if value_at(data, key) is not None and rng.random() < 0.4:
            data = with_value(data, key, options[rng.integers(len(options))])
    data = with_value(
        data, "material.poisson_ratio", rng.choice([0.0, 0.3, 0.45, 0.499, -0.5]).item()
    )
    keys = list(_number_keys(data))
    for key in rng.choice(keys, min(3, len(keys)), replace=False).tolist():
        factor = math.exp(rng.normal(0, rng.choice([0.1, 0.5, 2.5])))
        changed = with_value(data, key, value_at(data, key) * factor)
        data = changed if _accepted(changed) or rng.random() < 0.25 else data
    if rng.random() < 0.5 and _accepted(data):
        shape = [key for key in keys if key.startswith("geometry")]
        data = _towards_limit(
            rng, data, rng.choice(shape if shape and rng.random() < 0.8 else keys).item()
        )
    return data


def outcome(seed):
    """Return a case's kind, what became of it, and a remark. A fault raises.

    Every fourth result is solved again ten times tighter, and the two sets of bounds must overlap.
    """
    data = random_data(seed)
    kind = data["geometry"]["kind"]
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            case = photofem.build_case(data)
        except photofem.InputError as refusal:
            return kind, "refused on loading", str(refusal)
        try:
            result = case.solve()
        except photofem.InputError as refusal:
            assert "inside out" not in str(refusal) and "gmsh" not in str(refusal), refusal
            return kind, "refused while solving", str(refusal)
    for name, quantity in result.items():
        if quantity.is_good:
            assert math.isfinite(quantity.value) and 0 <= quantity.error < math.inf, name
        else:
            assert quantity.note and (quantity.status != "singular" or quantity.value is None), name
    if not result.is_good:
        name, bad = next(item for item in result.items() if not item[1].is_good)
        return kind, bad.status, f"{name}: {bad.note}"
    if seed % 4 == 0:
        finer = case.with_values(
            {"model.tolerance": case.model.tolerance / 10, "model.max_unknowns": 150_000}
        ).solve()
        for name in result.keys() & finer.keys():
            own, fine = result[name], finer[name]
            if fine.is_good and not name.startswith("hot"):
                allowed = own.error + fine.error + 1e-12 * abs(fine.value)
                assert abs(own.value - fine.value) <= allowed, (name, own, fine)
    return kind, "converged", ""
