"""A joint verdict in sentences."""

import math
from collections.abc import Iterator

from photofem.compare.checks import TOO_WIDE
from photofem.compare.joint.misreadings import OrderOffset, Outlier
from photofem.compare.joint.shared import FAR, Suspect
from photofem.compare.joint.verdicts import JointVerdict
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus

_VERBS = {"agrees": "agrees", "differs": "differs", "inconclusive": "is inconclusive"}
_MOST_NAMED = 4
_NARROWLY = 0.5  # of u: so small a further error would undo the verdict on the level


def factor_text(joint: JointVerdict) -> str:
    """Write the common factor with its standard uncertainty, such as "1.155 ± 0.049".

    Rows that scatter about it more than their uncertainties allow give no such ±.
    """
    if joint.is_scattered:
        return f"about {joint.factor:z.2f}"
    digits = min(max(1 - math.floor(math.log10(joint.factor_uncertainty)), 0), 4)
    return f"{joint.factor:.{digits}f} ± {max(joint.factor_uncertainty, 1e-4):.{digits}f}"


def gives_factor(joint: JointVerdict) -> bool:
    """Say whether the rows tell anything of a factor, as values near zero do not."""
    return joint.factor_uncertainty < 1 or "differs" in (joint.level, joint.pattern)


def finding(joint: JointVerdict, what: str = "readings") -> str:
    """Say what the rows show together. `what` names them, in the plural."""
    if not joint.count:
        return f"None of the {what} can be judged."
    if math.isnan(joint.factor):
        zero = "are not" if joint.pattern == "differs" else "cannot be told from that"
        return f"The model gives zero throughout, and the {what} {zero}. They give no factor."
    if not gives_factor(joint):
        return "The computed values are too near zero, beside their uncertainty, to give a factor."
    level = _level(joint)
    if joint.count == 1:
        return f"Measured over computed is {factor_text(joint)}, {level}. One value has no pattern."
    these, rest = f"{joint.count} {what}", joint.count - len(joint.outliers)
    if joint.outliers and joint.pattern_band <= TOO_WIDE:
        pattern = f"The model gives the pattern of {rest} of the {these}"
    elif joint.outliers:
        pattern = f"Of the {these}, {rest} are no outliers, but too uncertain to test the pattern"
    elif joint.pattern == "differs":
        pattern = f"The model does not give the pattern of the {these}"
    elif joint.pattern == "agrees":
        pattern = f"The model gives the pattern of the {these}"
    else:
        pattern = f"The {these} are too uncertain to test the model's pattern"
    those = "Those" if joint.outliers else "On average they" if joint.is_scattered else "They"
    return f"{pattern}. {those} are {factor_text(joint)} times the computed values, {level}."


def certainty(joint: JointVerdict) -> str:
    """Say how sure the finding is: the band of the level, and the pattern's χ²."""
    parts = []
    low, high = joint.level_band
    if math.isfinite(high) and gives_factor(joint):
        digits = 2 + (high - low < 0.04)
        band = f"between {low:z.{digits}f} and {high:z.{digits}f}"
        parts.append(f"The level {_VERBS[joint.level]}: the factor lies {band}.")
    if freedom := joint.degrees_of_freedom:
        if joint.pattern == "differs":
            often = "under 0.1%" if joint.probability < 0.001 else f"{joint.probability:.1%}"
            more = f", which chance gives {often} of the time"
        elif math.isnan(joint.pattern_band):
            more = ""
        else:
            more = f", with a typical value known to ±{100 * joint.pattern_band:.2g}%"
        degrees = f"{freedom} degree{'s' * (freedom > 1)} of freedom"
        opening = "With every value in, the" if joint.outliers else "The"
        test = f"χ² = {joint.chi_square:.1f} on {degrees}{more}"
        parts.append(f"{opening} pattern {_VERBS[joint.pattern]}: {test}.")
    if joint.is_too_close:
        parts.append("So small a χ² suggests that the single values' uncertainties are too wide.")
    return " ".join(parts)


def explanations(joint: JointVerdict) -> Iterator[str]:
    """Name the outliers, and the inputs that could make a common factor that differs."""
    for outlier in joint.outliers[:_MOST_NAMED]:
        yield f"Outlier, left out of the factor: {_miss(outlier)}"
    if len(joint.outliers) > _MOST_NAMED:
        yield f"There are {len(joint.outliers)} outliers in all."
    if joint.offset:
        yield _offset(joint.offset)
    elif joint.furthest:
        yield f"The worst fit: {_miss(joint.furthest)}"
    if not _has_gap(joint):
        return
    fitting = [s for s in joint.suspects if s.fits and s.is_in_reach][:_MOST_NAMED]
    if fitting:
        each = (
            f"{s.name} {_needed(s)}" + f" (against {s.stated})" * bool(s.stated) for s in fitting
        )
        these = "Any one of these" if len(fitting) > 1 else "This"
        yield f"{these} would explain the difference: {'; '.join(each)}."
    elif joint.suspects and not joint.offset:
        yield "No single one of the uncertain inputs would explain the difference."


def suspect_table(joint: JointVerdict) -> Table | None:
    """Return how far each input would have to be off; None where nothing needs explaining."""
    if not (_has_gap(joint) and joint.suspects):
        return None
    rows = tuple(
        (s.name, s.stated or "-")
        + ((_needed(s), f"{abs(s.deviations):.1f}") if s.fits else ("no value fits", "-"))
        for s in joint.suspects
        if s.is_in_reach
    )
    caption = "Each input is taken alone, and extrapolated from its effect near its stated value."
    if weak := [s.name for s in joint.suspects if not s.is_in_reach]:
        caption += f" These are too weak, even {FAR} standard uncertainties off: {', '.join(weak)}."
    return Table(
        f"{joint.group}: what could explain the difference",
        ("input", "stated", "would have to be", "standard uncertainties"),
        rows,
        caption,
    )


def _has_gap(joint: JointVerdict) -> bool:
    return joint.level == "differs" or joint.is_scattered


def _level(joint: JointVerdict) -> str:
    if joint.level == "differs":
        is_near = joint.margin < _NARROWLY * joint.factor_uncertainty
        return "a real difference" + ", though only just" * is_near
    if joint.level == "agrees":
        return "which is consistent with 1"
    if joint.is_scattered:
        return "but they scatter too much about that to judge the level"
    return "which is too uncertain to judge"


def _needed(suspect: Suspect) -> str:
    way = "higher" if suspect.deviations > 0 else "lower"
    if not math.isnan(suspect.needed):
        value = f"at {float(f'{suspect.needed:.3g}'):g}"
        return value + f", {suspect.change:+.0%}" * (abs(suspect.change) < 10)
    if math.isnan(suspect.change):
        return f"off by {abs(suspect.deviations):.1f} standard uncertainties"
    if suspect.change >= 1:
        return f"{1 + suspect.change:.3g} times as high"
    return f"{abs(suspect.change):.0%} {way}"


def _off_by(found: Outlier | OrderOffset) -> str:
    way = "above" if found.miss > 0 else "below"
    return f"{plus_minus(abs(found.miss), found.uncertainty)} {way}"


def _miss(outlier: Outlier) -> str:
    text = f"{outlier.name} is {_off_by(outlier)} what the others predict."
    return text + _miscount(outlier, "probably a miscounted fringe")


def _offset(offset: OrderOffset) -> str:
    text = f"The readings also fit with no factor, if each is {_off_by(offset)} the model's order."
    hint = _miscount(offset, "the count may have started at the wrong fringe")
    return text + (hint or " Initial stress in the part can do that.")


def _miscount(found: Outlier | OrderOffset, cause: str) -> str:
    if not (size := abs(found.miscount)):
        return ""
    if size % 1:
        return f" That is close to {size:g} orders: was a bright fringe taken for a dark one?"
    orders = "one whole order" if size == 1 else f"{size:g} whole orders"
    return f" That is close to {orders}: {cause}."
