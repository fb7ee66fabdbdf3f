"""The rules of comparison, and the propagation of input ranges."""

import math

import pytest
from shapes import solved

from photofem import InputError, Quantity
from photofem.compare.checks import validate, verify
from photofem.compare.uncertainty import propagate

STRESS = "center.stress_difference"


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
def test_an_unsettled_quantity_shows_nothing(computed):
    check = validate("", computed, 3, "", u_measured=0.1)
    assert (check.verdict, check.is_sound) == ("inconclusive", False)
    assert check.note.startswith(computed.status)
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


def test_independent_inputs_add_in_squares():
    result = disc({"load.force": [70, 130], "model.thickness": [1, 1.25]})
    share = propagate(result).of(STRESS) / result[STRESS].value
    assert share == pytest.approx(math.hypot(0.3, 0.2) / math.sqrt(3), rel=1e-4)


def test_each_end_counts_by_its_share_of_the_range_and_keeps_its_sign():
    result = disc({"load.force": [90, 130]})
    ends = propagate(result).departures("load.force", STRESS) / result[STRESS].value
    assert ends == pytest.approx([-0.1 * math.sqrt(0.25 / 3), 0.3 * math.sqrt(0.75 / 3)])


@pytest.mark.parametrize(
    ("end", "words", "change"),
    [
        (None, "has no value", 100),
        (Quantity(None, None, "", "singular"), "is singular", 100),
        (Quantity(104, 9, "", "unconverged"), "is unconverged", 4),
    ],
)
def test_an_unsound_end_never_counts_as_no_change(end, words, change):
    def outputs(result):
        found = {"q": Quantity.exact(100, ""), "sound": Quantity.exact(1, "")}
        if result.case.load.force > 105:
            found["q"] = end
        return {name: q for name, q in found.items() if q is not None}

    spread = propagate(disc({"load.force": [90, 110]}), outputs)
    assert spread.of("q") == pytest.approx(change / math.sqrt(6))
    assert f"At load.force = 110 it {words}" in spread.doubt("q")
    assert not spread.doubt("sound")


@pytest.mark.parametrize("reference", [10, 50])
def test_a_doubt_about_the_inputs_leaves_no_verdict(reference):
    check = validate("", Quantity.exact(10, ""), reference, "", u_measured=0.1, doubt="Why.")
    assert (check.verdict, check.note, check.is_sound) == ("inconclusive", "Why.", True)


@pytest.mark.parametrize(("u", "verdict"), [(1.49, "agrees"), (1.51, "inconclusive")])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_band_of_over_thirty_percent_is_inconclusive(u, verdict, sign):
    exact = Quantity.exact(10 * sign, "")
    assert validate("", exact, 10 * sign, "", u_measured=u).verdict == verdict


@pytest.mark.parametrize(
    ("value", "absolute", "verdict"),
    [(-100.19, 0, "passes"), (-99.79, 0, "fails"), (-100.21, 0, "fails"), (-100.4, 0.5, "passes")],
)
def test_a_verification_has_the_larger_of_its_two_allowances(value, absolute, verdict):
    assert verify("", Quantity.exact(value, ""), -100, "", absolute=absolute).verdict == verdict


@pytest.mark.parametrize(
    ("slope", "reach", "change"), [(8, 112, 320), (8, 106, 320), (1, 125, -100), (8, 101, -100)]
)
def test_a_missing_end_takes_the_line_from_nearer_in_or_the_whole_value(slope, reach, change):
    def outputs(result):
        force = result.case.load.force
        return {"q": Quantity.exact(100 + slope * (force - 100), "")} if force < reach else {}

    spread = propagate(disc({"load.force": [100, 140]}), outputs)
    assert spread.departures("load.force", "q") == pytest.approx([0, change / math.sqrt(3)])
    assert spread.of("another") == 0
