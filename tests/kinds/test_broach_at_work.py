"""A broach with a [cut]: its forces, the worst of its stroke, and its regrinds."""

import math
import tomllib

import numpy as np
import pytest

import photofem
from photofem.cases.base import Result
from photofem.cases.sections.catalogue import WORK_MATERIALS
from photofem.core.quantity import Quantity
from photofem.fem.contact.seated.solve import solve_seated
from photofem.fem.peaks.edges import find_peak
from photofem.fem.plane.refinement import first_field
from photofem.fem.plane.statics import solve_field
from photofem.fem.stress import compression
from photofem.kinds.broach.lifting import Lifting, _settle
from photofem.kinds.broach.regrinding import with_regrinds

KEYWAY, ROUND = "steel-keyway-broach", "steel-round-broach"
PLAIN = {"cut": None, "fatigue.required_safety": None}
SMALL = {"geometry.teeth": 2, "cut.length": 12, "geometry.lead": 10, "geometry.trail": 5}


def tool(name, values=()):
    return photofem.template(name).with_values(dict(values))


def teeth_in_work(case):
    """Draw the tool through the work in small steps, and note which tips are inside it."""
    tips = case.geometry.pitch * np.arange(case.geometry.teeth)
    travel = np.linspace(0, tips[-1] + case.cut.length, 2000)[:, None] + 1e-6
    inside = (tips <= travel) & (travel - tips < case.cut.length)
    return np.unique(inside[inside.any(axis=1)], axis=0)


def with_forces(case, inside, axial):
    forces = inside * axial / np.cos(np.radians(case.load.angle))
    return case.with_values(PLAIN | {"load.force": forces.tolist()})


@pytest.mark.parametrize(
    ("name", "values"),
    [
        (KEYWAY, {"geometry.body_height": 7, "load.guide": "held"}),
        (ROUND, {"geometry.diameter": 20}),
    ],
)
def test_the_shortened_tool_against_the_whole_one_at_every_position(name, values):
    case = tool(name, values | {"geometry.teeth": 9, "cut.length": 14, "fatigue": None})
    result = case.solve()
    assert result.is_good and "A tool of 7 teeth was solved" in result.charts[0].caption
    stages, peaks, backs, mesh = teeth_in_work(case), [], [], None
    for inside in stages:
        problem = with_forces(case, inside, result["cut.tooth_force"].value).problem
        if mesh is None:
            spots = [(result[f"fillet{i}.peak_stress"].at, 0.25) for i in range(1, 10)]
            loaded = with_forces(case, np.ones(9), 1).problem
            mesh = first_field(loaded, 1, case.model.accuracy, None, solve_field, spots).space.mesh
        field = solve_field(problem, mesh, 6)
        peaks.append([find_peak(field, f"fillet{i}").stress for i in range(1, 10)])
        backs.append(find_peak(field, tuple(f"back{i}" for i in range(1, 10)), compression).stress)
    pressed = result["worst.peak_compression"]
    assert abs(pressed.value - max(back.value for back in backs)) <= pressed.error
    values = np.array([[peak.value for peak in row] for row in peaks])
    for tooth, stage in enumerate(values.argmax(axis=0)):
        found = result[f"fillet{tooth + 1}.peak_stress"]
        assert abs(found.value - values[stage, tooth]) <= found.error <= 0.002 * found.value
        assert math.dist(found.at, peaks[stage][tooth].at) < 0.05
    worst = result["worst.peak_stress"]
    stage, tooth = np.unravel_index(values.argmax(), values.shape)
    first, last = np.flatnonzero(stages[stage])[[0, -1]] + 1
    assert abs(worst.value - values.max()) <= worst.error
    assert worst.note == f"at the fillet of tooth {tooth + 1} while teeth {first} to {last} cut"
    # The field is the whole tool's, at that position.
    assert result.stress_at(worst.at).s1 == pytest.approx(worst.value, rel=0.01)
    assert result.case == case
    assert [any(load.force) for load in result.case.problem.loads] == stages[stage].tolist()


@pytest.mark.parametrize(("teeth", "length"), [(9, 35), (9, 4), (3, 55), (1, 15), (200, 1234)])
def test_the_positions_are_those_of_a_tool_drawn_through_the_work(teeth, length):
    case = tool(KEYWAY, {"geometry.teeth": teeth, "cut.length": length})
    stages = case.cut.positions(case.geometry.part)
    assert sorted(map(list, stages)) == sorted(
        np.flatnonzero(inside).tolist() for inside in teeth_in_work(case)
    )


def test_the_forces_and_the_chip_by_hand():
    given = SMALL | {"cut.specific_force": "3.6 GPa", "cut.rise": 0.05, "fatigue": None}
    probes = [{"name": "neck", "at": [-9, 6]}]
    flat = tool(KEYWAY, given | {"probes": probes, "cut.allowed_fill": 0.02}).solve()
    pull = 2 * 1440 * (1 + 0.15 * math.tan(math.radians(20)))
    assert flat["cut.tooth_force"].value == pytest.approx(3600 * 0.05 * 8)
    assert flat["cut.teeth_cutting"].value == 2
    assert flat["cut.pull"].value == pytest.approx(pull)
    assert flat["shank.reaction_x"].value == pytest.approx(-pull)
    assert flat["cut.pull_stress"].value == pytest.approx(pull / (12 * 8))
    assert flat["neck.sxx"].value == pytest.approx(pull / (12 * 8), rel=0.1)
    assert flat["cut.chip_fill"].value == pytest.approx(0.6 / flat["gullet2.chip_space"].value)
    assert "The chip does not fit" in str(flat)
    for words in ("does not fit its gullet", "fewer than two teeth", "cut.stock is not used"):
        assert any(words in warning for warning in flat.warnings)

    keys = {"geometry.teeth": 1, "geometry.diameter": 9, "cut.specific_force": 36000}
    thin = tool(ROUND, given | keys | {"model.tolerance": 0.05}).solve()
    assert thin["cut.pull"].value == pytest.approx(36000 * 0.05 * math.pi * 9)
    assert thin["cut.pull_stress"].value == pytest.approx(36000 * 0.05 * 9 / 0.5**2)
    assert any("tears the broach apart" in warning for warning in thin.warnings)


def test_a_sharp_back_is_the_worst_place_under_a_heavy_pull():
    keys = {"geometry.diameter": 16, "geometry.back_radius": 0.3, "fatigue": None}
    keys |= {"geometry.teeth": 4, "cut.length": 35}
    result = tool(ROUND, SMALL | keys | {"model.tolerance": 0.02}).solve()
    worst = result["worst.peak_stress"]
    assert worst.note.startswith("at the back of tooth 1")
    assert worst.value == result["back1.peak_stress"].value > result["fillet2.peak_stress"].value


def test_the_last_regrind_is_safe_and_one_more_is_not():
    case = tool(KEYWAY, SMALL | {"cut.stock": 0.5, "geometry.regrind": 0.3})
    result = case.solve()
    regrinds, limit = result["fatigue.regrinds"], result["fatigue.regrind_limit"]
    step = 0.5 / math.cos(math.radians(15 + 3))
    plain = with_forces(case, np.ones(2), result["cut.tooth_force"].value)
    ground = [0.3 + step * (regrinds.value + more) for more in (0, 1)]
    safe, lost = (
        plain.with_values({"geometry.regrind": x, "model.tolerance": 0.01}).solve() for x in ground
    )
    assert safe["fatigue.safety_factor"].value > 2 > lost["fatigue.safety_factor"].value
    assert regrinds.error == 0 and regrinds.value > 0
    assert (
        limit.value - limit.error
        <= ground[0] + 1e-9
        < ground[1]
        <= limit.value + limit.error + 1e-9
    )
    answer = "\n".join(str(result).splitlines()[:5])
    for words in ("worst stress", "It holds", "regrinds of 0.5 mm are left", "pull", "chip fits"):
        assert words in answer


@pytest.mark.parametrize(
    ("start", "bar", "count", "error", "note"),
    [
        (3.05, 0.001, 10, 0, "one more takes"),
        (3.05, 0.08, 10, 1, "one more takes"),
        (1.5, 0.001, 0, 0, "already"),
        (30, 0.001, 29, 0, "uses up the land"),
    ],
)
def test_the_count_on_a_known_curve(start, bar, count, error, note):
    case = tool(KEYWAY, {"geometry.rake_angle": 0, "geometry.clearance_angle": 0})

    def safety(regrind):
        return Quantity(start - regrind, bar, "", "converged")

    now = Result(case, {"fatigue.safety_factor": safety(0)}, ())
    found = with_regrinds(now, safety, case.geometry.part, 0.1, 2)
    regrinds, limit = found["fatigue.regrinds"], found["fatigue.regrind_limit"]
    assert (regrinds.value, regrinds.error) == (count, error) and note in regrinds.note
    assert abs(limit.value - min(max(start - 2, 0), 2.999)) <= limit.error


@pytest.mark.parametrize("stock", [0.2, 2e-4, 1e-7])
def test_the_count_takes_few_solves_however_thin_the_stock(stock):
    case, tried = tool(KEYWAY, {"geometry.rake_angle": 0, "geometry.clearance_angle": 0}), []

    def safety(regrind):
        tried.append(regrind)
        remeshing = 0.005 * math.sin(1e9 * regrind)
        return Quantity(3.5 - regrind**2 + remeshing, 0.01, "", "converged")

    now = Result(case, {"fatigue.safety_factor": safety(0)}, ())
    regrinds = with_regrinds(now, safety, case.geometry.part, stock, 2)["fatigue.regrinds"]
    assert abs(regrinds.value - math.floor(1.5**0.5 / stock)) <= regrinds.error
    assert len(tried) < 4 * math.log2(3 / stock)


def test_teeth_and_diameter_stand_for_their_longer_forms():
    short = tool(ROUND, {"geometry.teeth": 3})
    keys = {"geometry.teeth": None, "geometry.diameter": None, "geometry.body_height": 11}
    assert (
        short.geometry.part == tool(ROUND, keys | {"geometry.fillet_radii": [2] * 3}).geometry.part
    )
    assert not short.warnings()
    assert "has one tooth" in tool(ROUND, {"geometry.teeth": None}).warnings()[0]
    data = short.to_data()
    del data["model"], data["geometry"]["style"]
    assert photofem.build_case(data) == short


def test_a_section_that_grazes_the_fillet_still_reaches_the_back():
    case = tool(ROUND, SMALL | {"geometry.teeth": 4, "fatigue": None, "model.tolerance": 0.02})
    result = with_forces(case, np.ones(4), 1000).solve()
    assert result.is_good
    assert all(result[f"fillet{i}.section"].value > 3 for i in range(1, 5))


def test_the_manual_lists_the_work_materials(root):
    page = (root / "docs/jobs/cut.md").read_text(encoding="utf-8")
    data = (root / "photofem/cases/sections/materials.toml").read_text(encoding="utf-8")
    work = tomllib.loads(data)["work"]
    assert work["source"] in page.replace("\n", " ")
    for name, (force, exponent) in WORK_MATERIALS.items():
        cut = tool(KEYWAY, {"cut.specific_force": name, "cut.rise": 0.05}).cut
        group = work["materials"][name][2]
        assert f"| {group} | {force:g} | {exponent:.2f} | {cut.force_per_area:.0f} |" in page


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        (KEYWAY, {"load.force": 100}, r"load.force: \[cut\] takes its place"),
        (KEYWAY, {"cut": None}, "load.force: this key is missing"),
        (KEYWAY, {"geometry.fillet_radii": [1, 2]}, "2 values, but geometry.teeth = 20"),
        (KEYWAY, {"load.angle": [1, 2]}, "2 values, but geometry.teeth = 20"),
        (KEYWAY, {"geometry.teeth": 0}, "geometry.teeth = 0"),
        (KEYWAY, {"geometry.teeth": 2.5}, "geometry.teeth = 2.5"),
        (KEYWAY, {"geometry.body_height": None}, "geometry.body_height: this key is missing"),
        (KEYWAY, {"cut.specific_force": "bras"}, "Did you mean 'brass'"),
        (KEYWAY, {"cut.specific_force": -1}, "cut.specific_force = -1: out of range"),
        (KEYWAY, {"cut.rise": 5}, "cut.rise = 5"),
        (KEYWAY, {"load.angle": 90}, r"Allowed with \[cut\]: -75° to 75°"),
        (KEYWAY, {"load.angle": 0}, "nothing presses the broach"),
        (KEYWAY, {"load.angle": [20] * 19 + [0]}, "nothing presses the broach"),
        (ROUND, {"load.guide": "contact"}, "has no guide"),
        (KEYWAY, {"tool.force": 100}, "Remove one of the two"),
        (KEYWAY, {"fatigue.cycle_ratio": -1}, "a cut never reverses"),
        (ROUND, {"geometry.diameter": 8}, "leave no core"),
        (ROUND, {"geometry.body_height": 8}, "takes the place of geometry.body_height"),
        (ROUND, {"geometry.style": "keyway"}, "only a tool of style = 'round'"),
    ],
)
def test_bad_input(name, values, message):
    with pytest.raises(photofem.InputError, match=message):
        tool(name, values)


@pytest.mark.parametrize(
    "values",
    [{}, {"geometry.trail": 0, "load.angle": [8, 30, 20, 10], "model.state": "plane-strain"}],
)
def test_the_lifting_tool_against_plain_contact_at_every_position(values):
    case = tool(KEYWAY, SMALL | {"geometry.teeth": 4, "fatigue": None} | values)
    result = case.solve()
    assert result.is_good and not any("guide" in warning for warning in result.warnings)
    stages, fields = teeth_in_work(case), []
    spots = [(result[f"fillet{i}.peak_stress"].at, 0.2) for i in range(1, 5)]
    spots += [((x, 0.0), 2.5) for x in range(-10, 45, 2)]
    spots += [((x, 0.0), 0.05) for x in case.problem.outline.bounds[:, 0]]
    loaded = with_forces(case, np.ones(4), 1).problem
    mesh = first_field(loaded, 1, case.model.accuracy, None, solve_field, spots).space.mesh
    for inside in stages:
        problem = with_forces(case, inside, result["cut.tooth_force"].value).problem
        fields.append(solve_seated(problem, mesh, 6))
    peaks = np.array(
        [[find_peak(f, f"fillet{i}").stress.value for i in range(1, 5)] for f in fields]
    )
    for tooth, peak in enumerate(peaks.max(axis=0), start=1):
        found = result[f"fillet{tooth}.peak_stress"]
        assert abs(found.value - peak) <= found.error <= 0.002 * found.value
    names, pressed = tuple(f"back{i}" for i in range(1, 5)), result["worst.peak_compression"]
    highest = max(find_peak(field, names, compression).stress.value for field in fields)
    assert abs(pressed.value - highest) <= pressed.error

    # On one mesh the two solvers agree at every position, and not only at the worst.
    positions = [
        range(first, last + 1) for first, last in (np.flatnonzero(s)[[0, -1]] for s in stages)
    ]
    problem = with_forces(case, np.ones(4), result["cut.tooth_force"].value).problem
    lifting = Lifting(problem, mesh, 6, (), positions, None)
    for own, plain in zip(lifting.fields(positions), fields, strict=True):
        size = np.abs(plain.displacement).max()
        assert np.abs(own.displacement - plain.displacement).max() <= 1e-5 * size
    shown = fields[int(peaks.max(axis=1).argmax())].at(np.array([[-9.0, 1.0]]))
    assert result.fields[0].at(shown.points).displacement == pytest.approx(
        shown.displacement, rel=0.01, abs=1e-6
    )


def test_the_general_solver_takes_over_from_a_guess_that_fails():
    compliance, free = np.eye(3) + 0.1, np.array([0.0, -1.0, 5.0])
    for guess in (np.zeros(3, dtype=bool), np.ones(3, dtype=bool)):
        assert _settle(compliance, free, -3.0, guess)[0] == pytest.approx([1, 2, 0])


def test_the_regrinds_of_a_lifting_tool_against_full_strokes():
    keys = {"geometry.teeth": 7, "cut.stock": 0.5, "fatigue.cycle_ratio": 0.1}
    case = tool(KEYWAY, SMALL | keys | {"model.tolerance": 0.01})
    regrinds, step = case.solve()["fatigue.regrinds"], 0.5 / math.cos(math.radians(15 + 3))
    once = case.with_values({"cut.stock": None, "fatigue.required_safety": None})
    safe, lost = (
        once.with_values({"geometry.regrind": step * (regrinds.value + more)}).solve()
        for more in (0, 1)
    )
    assert regrinds.error == 0
    assert safe["fatigue.safety_factor"].value > 2 > lost["fatigue.safety_factor"].value


def test_compression_is_judged_and_a_peak_of_the_probes_alone_says_so():
    keys = {"fatigue": None, "material.compressive_strength": 100, "model.tolerance": 0.02}
    result = tool(
        KEYWAY, SMALL | keys | {"probes": [{"name": "root", "peak_on": "fillet1"}]}
    ).solve()
    assert result["worst.peak_compression"].value == result["backs.peak_compression"].value
    assert "compressive strength" in result["worst.static_safety"].note
    line = next(line for line in str(result).splitlines() if line.startswith("Other peaks"))
    pressed, mises = line.split(";")
    assert "probes" not in pressed and mises.endswith("at the probes.")
