"""Work grows in step with the part. Times are in benchmarks/growth.py."""

from growth import broach, plate
from shapes import solved


def work(result):
    return sum(step.unknowns for step in result.steps)


def test_a_long_broach_costs_no_more_for_each_tooth():
    short, long = solved(broach(4)), solved(broach(24))
    assert long.is_good
    assert work(long) < 6 * work(short)


def test_round_off_costs_a_sliver_no_second_mesh():
    corners = {"a": [1, 0], "b": [1, 5e-4], "c": [0, 1e-3], "d": [0, 0]}
    loop = {"start": [0, 0], "edges": [{"to": to, "name": name} for name, to in corners.items()]}
    result = solved(
        {
            "geometry": {"kind": "outline", "loops": [loop]},
            "loads": [{"on": list(corners), "pressure": 10}],
            "probes": [{"name": "p", "at": [0.5, 5e-5]}],
        }
    )
    assert result.steps[-1].mesh == 1
    assert abs(result["p.sxx"].value + 10) <= result["p.sxx"].error


def test_a_miss_at_one_hole_leaves_the_others_as_they_were():
    result = solved(plate(10) | {"model": {"tolerance": 0.001}})
    first, second = [step.unknowns for step in result.steps if step.order == 6][:2]
    assert result.is_good
    assert [step.order for step in result.steps[:5]] == [5, 6, 4, 5, 6]
    assert first < second < 1.25 * first
