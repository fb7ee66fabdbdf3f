"""Work grows in step with the part. Times are in benchmarks/growth.py."""

from growth import broach, plate
from shapes import solved


def work(result):
    return sum(step.unknowns for step in result.steps)


def test_a_long_broach_costs_no_more_for_each_tooth():
    short, long = solved(broach(4)), solved(broach(24))
    assert long.is_good
    assert work(long) < 6 * work(short)


def test_a_miss_at_one_hole_leaves_the_others_as_they_were():
    result = solved(plate(10) | {"model": {"tolerance": 0.001}})
    first, second = [step.unknowns for step in result.steps if step.order == 6][:2]
    assert result.is_good
    assert [step.order for step in result.steps[:5]] == [5, 6, 4, 5, 6]
    assert first < second < 1.25 * first
