"""The roller study's sentences, from its numbers alone."""

from collections.abc import Sequence

from photofem.compare.checks import Check
from photofem.compare.study import Headline
from photofem.studies.rollers.verification import DISC, HERTZ
from photofem.studies.words import bound, compared, miss, passed, span

_VERDICTS = {
    "agrees": "as claimed",
    "differs": "not as claimed",
    "inconclusive": "too uncertain to judge",
}


def _saved(check: Check, what: str) -> str:
    return f"{compared([(check.computed or 0) / 100], '.1%', 'less', 'more')} {what}"


def headline(
    force: Check,
    stress: Check,
    gap: float,
    gaps: Sequence[float],
    over_gaps: Sequence[Sequence[float]],
) -> Headline:
    """Judge both claims. `over_gaps` has the percent of force and of stress saved at the `gaps`."""
    forces, stresses = (span(savings, ".0f") for savings in over_gaps)
    return Headline(
        "Burnishing rollers (Oteny et al.)",
        "Two backup rolls carry 26% less force, and 24 to 26% less stress, than one cone.",
        f"With an assumed ring of rolls {gap:g} mm apart, they carry {_saved(force, 'force')} "
        f"({_VERDICTS[force.verdict]}) and {_saved(stress, 'stress')} "
        f"({_VERDICTS[stress.verdict]}).",
        f"Gaps of {span(gaps, 'g')} mm save {forces}% of the force and {stresses}% of the stress. "
        "The paper has no experiment.",
    )


def angle(needed: float, assumed: float, in_large_bore: float, large: Check) -> str:
    """Say at what angle β the claimed force holds, and what the two readings of the bore give."""
    return (
        f"The claimed force needs the rolls to touch at β = {needed:.1f}° from the load, and the "
        f"assumed ring and gap give {assumed:.1f}°. If the paper's 100 mm is the bore's radius, "
        f"they give {in_large_bore:.1f}° and {_saved(large, 'force')} than the cone."
    )


def solver(checks: Sequence[Check]) -> str:
    """Sum up the contact solver's verifications."""
    hertz, disc = (
        bound((miss(c) for c in checks if c.group == group), 2) for group, *_ in (HERTZ, DISC)
    )
    return (
        f"{passed(checks)} for contact. Its width and peak pressure are within {hertz} of "
        f"Hertz's, and the roller's shear within {disc} of the exact disc's."
    )
