"""A user's program on every name that release 0.1.0 offered. It must run as it stands."""

import math
import tempfile
from pathlib import Path

import photofem
from photofem import Case, InputError, Quantity, Result, build_case, load_case, solve, view
from photofem.theory import toothed_rim
from photofem.theory.gear_teeth import RackTooth
from photofem.theory.toothed_rim import Profile, fitted_height, stiffness_ratio

cases = Path(__file__).parent / "cases"
assert photofem.__version__[0].isdigit()

tables = {
    "geometry": {"kind": "disc", "diameter": 16},
    "material": {"name": "epoxy-ed6"},
    "load": {"force": "34 kgf"},
}
case = build_case(data=tables, folder=".").with_values({"geometry.diameter": 20})
assert isinstance(case, Case) and case.kind == "disc" and case.value_of("geometry.diameter") == 20
assert build_case(case.to_data()) == case

result = solve(case=case)
assert isinstance(result, Result) and result.is_good and result.case is case
assert list(result) == ["center.stress_difference", "center.fringe_order"] and len(result) == 2
assert dict(result.items()) == dict(case.solve()) and result.get("absent") is None
assert "1 mm is assumed" in result.warnings[0]
order = result["center.fringe_order"]
assert isinstance(order, Quantity) and (order.unit, order.status, order.note) == (
    "",
    "converged",
    "",
)
assert abs(order.value - 8 * 34 / (math.pi * 2 * 19.35)) <= order.error and order.at == (0, 0)

block = solve(load_case(path=cases / "block.toml", values={"model.thickness": 10}))
cut = block.profiles["cut"]
assert list(cut.distance) == [0, 5, 10] and cut.points.shape == (3, 2)
assert abs(cut.values["sxx"][1] - 1) <= cut.errors["sxx"][1]

try:
    load_case(str(cases / "block.toml"), {"model.thickness": -1})
except ValueError as error:
    assert isinstance(error, InputError) and "block.toml: model.thickness" in str(error)
else:
    raise AssertionError("a negative thickness was accepted")

with tempfile.TemporaryDirectory() as folder:
    picture = Path(folder, "block.png")
    options = {"field": "s1", "deformed": True, "edges": True, "probe": (10, 5), "sliders": None}
    assert view(source=block, screenshot=picture, **options) is None
    assert picture.read_bytes().startswith(b"\x89PNG")

assert 1 < stiffness_ratio(2.5, RackTooth().profile(), fitted_height(2.5)) < 1.5
assert 1 < stiffness_ratio(2.5, Profile(x=[0, 0.4, 0.9, 1.57], heights=[0, 0, 1.5, 1.5]), 0.45) < 2
for name in (
    "fatigue_stress_factor", "fatigue_concentration", "measured_stiffness_ratio",
    "effective_height", "compliance_sum", "compliance", "corrected_compliance",
    "height_correction", "profile_shift", "shift_correction",
):  # fmt: skip
    assert callable(getattr(toothed_rim, name))
