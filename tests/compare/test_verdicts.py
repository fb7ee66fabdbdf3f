"""The rules of comparison, and the propagation of input ranges."""

import math

import pytest
from shapes import solved

from photofem import InputError, Quantity
from photofem.compare.checks import validate, verify
from photofem.compare.uncertainty import propagate


def test_the_three_uncertainties_add_in_squares():
    computed = Quantity(100, 2 * math.sqrt(3), "MPa", "converged")
    checks = [validate("", computed, ref, "", u_measured=3, u_input=6) for ref in (113.9, 114.1)]
    assert checks[0].uncertainty == pytest.approx(7)
    assert [check.verdict for check in checks] == ["agrees", "differs"]


def test_a_wide_band_never_hides_a_real_difference():
    assert validate("", Quantity.exact(20, ""), 10, "", u_measured=4).verdict == "differs"


@pytest.mark.parametrize(
    "computed", [Quantity(None, None, "", "singular"), Quantity(3, 0.001, "", "unconverged")]
)
def test_an_unsettled_quantity_confirms_nothing(computed):
    check = validate("", computed, 3, "", u_measured=0.1)
    assert (check.verdict, check.is_sound) == ("inconclusive", False)
    assert verify("", computed, 3, "").verdict == "fails"


def disc(ranges):
    return solved(
        {"geometry": {"kind": "disc", "diameter": 50}, "load": {"force": 100}, "ranges": ranges}
    )


@pytest.mark.parametrize(("ends", "relative"), [([90, 110], 0.1), ([100, "0.13 kN"], 0.3)])
def test_an_even_range_gives_its_root_mean_square(ends, relative):
    result = disc({"load": {"force": ends}})
    share = (
        propagate(result).of("center.stress_difference") / result["center.stress_difference"].value
    )
    assert share == pytest.approx(relative / math.sqrt(3), rel=1e-6)


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"load.force": [110, 120]}, "both sides"),
        ({"load.force": [-1, 120]}, "above 0"),
        ({"load.farce": [1, 2]}, "'force'"),
    ],
)
def test_a_bad_range_is_refused(ranges, words):
    with pytest.raises(InputError, match=f"ranges.*{words}"):
        propagate(disc(ranges))
