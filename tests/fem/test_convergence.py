"""The rules of the refinement loop, on solvers whose values are scripted."""

import math

import pytest

from photofem.core.quantity import Quantity
from photofem.fem.convergence import Accuracy, Step, assess, converge, error_bound
from photofem.fem.estimate import WIDEST, Estimate

ONE_PERCENT = Accuracy(0.01)


class Scripted:
    """Gives three values on each mesh, as the estimate `q`."""

    orders = (4, 5, 6)

    def __init__(self, *meshes, **estimate):
        self.meshes, self.most_meshes, self.estimate = meshes, len(meshes), estimate
        self.mesh, self.misses = 0, []

    def solve(self, order):
        value = self.meshes[self.mesh][order - 4]
        return (self.mesh, order), 100 * order, {"q": Estimate(value, "MPa", **self.estimate)}

    def refine(self, last, misses):
        self.mesh += 1
        self.misses.append(list(misses))
        return True


def outcome(*meshes, **estimate):
    quantities, solved, _ = converge(Scripted(*meshes, **estimate), ONE_PERCENT)
    return quantities["q"], solved


@pytest.mark.parametrize(
    ("values", "bound"),
    [
        ((13, 11, 10), 3),  # three times the last step
        ((9, 11, 10), 3),
        ((20, 10, 10), 3),  # two that agree by chance
        ((12.25, 11, 10), 6),  # 1.5 times the rest of a geometric series of ratio 0.8
        ((8, 9, 10), 10),  # at most ten steps
    ],
)
def test_the_bound_of_three_values(values, bound):
    assert error_bound([1e9, *values]) == pytest.approx(bound)


@pytest.mark.parametrize(("step", "bound"), [(0.01, 0.1), (0.05, 0.2), (0.2, 0.6)])
def test_two_values_count_their_step_ten_times_up_to_a_fifth_of_the_tolerance(step, bound):
    refiner = Scripted((math.nan, 100 + step, 100))
    refiner.orders = (5, 6)
    assert converge(refiner, ONE_PERCENT)[0]["q"].error == pytest.approx(bound)


def test_refinement_stops_at_the_first_mesh_within_the_tolerance():
    refiner = Scripted((90, 99, 100), (100, 100.3, 100), (0, 0, 0), at=(1, 2))
    quantities, solved, steps = converge(refiner, ONE_PERCENT)
    q = quantities["q"]
    assert (q.value, q.error, q.status, q.at) == (100, pytest.approx(0.9), "converged", (1, 2))
    assert solved == (1, 6)
    assert [(s.mesh, s.order, s.unknowns) for s in steps[2:4]] == [(1, 6, 600), (2, 4, 400)]
    assert refiner.misses == [[((1, 2), pytest.approx(3))]]


def test_a_bound_just_over_the_tolerance_is_unconverged():
    q, _ = outcome((100, 100.34, 100))
    assert (q.status, q.value, "tolerance was not met" in q.note) == ("unconverged", 100, True)


def test_where_two_meshes_disagree_the_bar_covers_both():
    q, _ = outcome((100, 101, 100), (105, 105, 105))
    assert q.status == "unconverged"
    assert max(abs(q.value - 100), abs(q.value - 105)) == q.error == 5


def test_the_best_mesh_is_kept_when_round_off_wins():
    meshes = (100, 101, 100), (100, 100.5, 100), (104, 97, 101), (90, 110, 95), (0, 200, 50)
    refiner = Scripted(*meshes)
    quantities, solved, steps = converge(refiner, ONE_PERCENT)
    assert (quantities["q"].value, quantities["q"].error, solved) == (100, 1.5, (1, 6))
    assert steps[-1].mesh == 5


def test_a_kept_bound_reaches_the_value_of_a_finer_mesh():
    q, _ = outcome((100, 100.5, 100), (120, 120, 120), (120, 121, 120))
    assert (q.value, q.error, q.status) == (100, 20, "unconverged")


def test_the_floor_and_the_scale_count():
    assert outcome((100, 100, 100), floor=2)[0].status == "unconverged"
    q, _ = outcome((0, 0, 0), floor=2, scale=201)
    assert (q.status, q.error) == ("converged", 2)
    assert outcome((-5, -5, -5))[0].error == pytest.approx(5e-7)


@pytest.mark.parametrize(("share", "status"), [(0.99, "converged"), (1.01, "unconverged")])
def test_even_what_does_not_govern_is_not_converged_with_a_wide_bar(share, status):
    assert outcome((1, 1, 1), floor=share * WIDEST, governs=False)[0].status == status


def test_singular_doubtful_and_exact_values_call_for_no_refinement():
    for key, given, status in (
        ("singular", "why", "singular"),
        ("doubt", "why", "unconverged"),
        ("exact", True, "exact"),
    ):
        q, solved = outcome((1, 2, 4), (4, 4, 4), **{key: given})
        assert (q.status, solved) == (status, (0, 6))


def test_a_value_that_is_not_a_number_has_no_value():
    q, _ = outcome((1, 1, math.nan))
    assert (q.value, q.status) == (None, "unconverged")


def test_estimates_carry_their_floors_through_products_and_ratios():
    top, bottom = Estimate(6, "MPa", 0.3, 8), Estimate(-2, "MPa", 0.2)
    ratio = top.over(bottom)
    assert (ratio.value, ratio.floor, ratio.scale) == pytest.approx((-3, 0.15 + 0.3, 4))
    assert not top.over(bottom.passive()).governs


def test_what_nearly_misses_is_refined_too_if_it_has_a_place():
    class Several(Scripted):
        def solve(self, order):
            solved, unknowns, found = super().solve(order)
            shares = {"near": (0.8, (1, 0)), "nowhere": (0.8, None), "fine": (0.2, (2, 0))}
            more = {name: Estimate(100, "", floor, at=at) for name, (floor, at) in shares.items()}
            return solved, unknowns, found | more

    refiner = Several((100, 100.5, 100), (100, 100, 100))
    converge(refiner, ONE_PERCENT)
    assert refiner.misses == [[(None, pytest.approx(1.5)), ((1, 0), 1)]]


def test_a_bound_that_was_met_is_carried_over_an_unlucky_mesh():
    estimate, accuracy = {"q": Estimate(10.001, "MPa")}, Accuracy(0.002)
    steps = [Step(2, 4 + i, 1, {"q": value}) for i, value in enumerate((10.2, 10.002, 10.001))]
    met, missed = (Quantity(10.0, 0.005, "MPa", status) for status in ("converged", "unconverged"))
    assert assess(estimate, steps, {"q": met}, accuracy)[0]["q"].error == pytest.approx(0.006)
    assert assess(estimate, steps, {"q": missed}, accuracy)[0]["q"].status == "unconverged"
