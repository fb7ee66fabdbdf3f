"""What photographs showed, in sentences and tables."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from photofem.cases.worst import place_in_words
from photofem.compare.checks import COVERAGE
from photofem.compare.joint.calibrations import ASSUMED, FRINGE_VALUE, LOAD
from photofem.compare.joint.verdicts import JointVerdict
from photofem.compare.joint.wording import explanations, factor_text
from photofem.compare.measurement.judging import NOT_READ, MeasuredOrder
from photofem.compare.measurement.photos import MeasuredPhoto
from photofem.compare.measurement.series import LoadSeries
from photofem.core.errors import listed
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import place_in_mm, plus_minus
from photofem.optics.photo.orders.order_map import PixelState

_LEVELS = {
    "agrees": "which cannot be told from 1",
    "differs": "a real difference",
    "inconclusive": "which is too uncertain to judge",
}
_PATTERNS = {
    "agrees": "The pattern agrees with the model's.",
    "differs": "The pattern differs from the model's",
    "inconclusive": "The pattern is too uncertain to judge.",
}
_MENTIONED = 0.03  # The share of the part from which a reason for having no order is named.
_WARNED = 0.1  # The share from which fringes that cannot be followed get a warning.


def bench_of(photo: MeasuredPhoto) -> dict[str, str]:
    """Return the kind of polariscope and of light, as JSON names them."""
    if (bench := photo.polariscope) is None:
        return {}
    circular = "circular-light" if bench.light_field else "circular-dark"
    kind = circular if bench.plane_angle is None else "plane"
    return {"polariscope": kind, "light": "white" if bench.white else "monochromatic"}


def _bench_words(photo: MeasuredPhoto) -> str:
    if (bench := photo.polariscope) is None:
        return "-"
    kind = "circular" if bench.plane_angle is None else f"plane at {bench.plane_angle:.0f}°"
    lamp = "white light" if bench.white else "one colour"
    return f"{kind}, {'light' if bench.light_field else 'dark'} field, {lamp}"


def _peak_words(name: str, peak: MeasuredOrder) -> str:
    place = f"At {place_in_words(name)}"
    if peak.value is None:
        return f"{place} the order is not read: {peak.note.removeprefix(NOT_READ)}"
    verdict = {"agrees": "they agree", "differs": "they differ"}.get(peak.verdict, "inconclusive")
    ranged = f" ± {peak.u_input:.2f}" * (peak.u_input >= 0.005)
    return (
        f"{place} the photograph gives order {peak.text} and the "
        f"model {peak.computed:.2f}{ranged}: {verdict}. {peak.note}"
    ).strip()


def about_photo(photo: MeasuredPhoto) -> Iterator[str]:
    """Say what one photograph showed: the highest peak, the level and the pattern, and the rest."""
    joint, orders = photo.joint, photo.orders
    if joint is None or orders is None:
        yield f"{photo.file} is refused: {photo.refusal}"
        return
    ranked = sorted(photo.peaks.items(), key=lambda item: -(item[1].computed or 0))
    yield from (_peak_words(*item) for item in ranked[:1])
    worst = joint.furthest or next(iter(joint.outliers), None)
    pattern = _PATTERNS[joint.pattern]
    if joint.pattern == "differs":
        pattern += f": {worst.name} is off by {worst.miss:+.2f}." if worst else "."
    elif photo.reading and photo.reading.is_reshaped:
        pattern = "The fringes that are seen follow the model's, but the outline does not."
    yield (
        f"Over the part, the orders are {factor_text(joint)} times the model's, "
        f"{_LEVELS[joint.level]}. {pattern}"
    )
    if joint.level == "differs":
        yield from _causes(joint)
    yield from (_peak_words(*item) for item in ranked[1:] if item[1].verdict == "differs")
    shares = orders.shares()
    measured = shares.pop(PixelState.MEASURED, 0.0)
    rest = [f"{share:.0%} {state.words}" for state, share in shares.items() if share > _MENTIONED]
    yield (
        f"The polariscope is {_bench_words(photo)}. The order is measured on {measured:.0%} of the "
        f"part in view{'; the rest is ' * bool(rest)}{', '.join(rest)}."
    )


def _causes(joint: JointVerdict) -> Iterator[str]:
    """Say what could explain a level that differs."""
    ranged = [s for s in joint.suspects if s.fits and not math.isnan(s.needed)]
    ordinary = math.hypot(joint.factor_uncertainty, ASSUMED[LOAD], ASSUMED[FRINGE_VALUE])
    if ranged:
        yield from explanations(replace(joint, outliers=(), furthest=None, suspects=tuple(ranged)))
    elif joint.pattern == "differs":
        yield "Check the case's dimensions, supports and loads: they change the level too."
    elif abs(joint.factor - 1) < COVERAGE * ordinary:
        yield (
            "An ordinary error of the load or of the fringe value would explain that level. An "
            "input with no entry in [ranges] is taken as exact."
        )
    else:
        yield "Check the load, the fringe value and the lamp's wavelength."


def about_all(photos: Sequence[MeasuredPhoto], series: LoadSeries | None) -> Iterator[str]:
    """Say what the photographs showed, the answer first."""
    if len(photos) == 1:
        yield from about_photo(photos[0])
        return
    if series:
        yield from _about_series(series)
    if joints := [photo.joint for photo in photos if photo.joint]:
        factors = [joint.factor for joint in joints]
        span = " to ".join(dict.fromkeys(f"{pick(factors):.3f}" for pick in (min, max)))
        levels = sum(joint.level == "differs" for joint in joints)
        patterns = sum(joint.pattern == "differs" for joint in joints)
        yield (
            f"In {len(joints)} of {len(photos)} photographs the orders are measured, at {span} "
            f"times the model's. The level differs in {levels}, and the pattern in {patterns}."
        )
        verdicts = [
            p.verdict for photo in photos for p in photo.peaks.values() if p.value is not None
        ]
        if total := sum(len(photo.peaks) for photo in photos if photo.joint):
            counts = ", ".join(f"{verdict}: {n}" for verdict, n in Counter(verdicts).items())
            yield f"Peaks read: {len(verdicts)} of {total}{f' ({counts})' * bool(counts)}."
    refused: dict[str, list[str]] = {}
    for photo in photos:
        if photo.refusal:
            refused.setdefault(photo.refusal, []).append(photo.file)
    for why, files in refused.items():
        yield f"{listed(files, 4)} {'is' if len(files) == 1 else 'are'} refused: {why}"


def _about_series(series: LoadSeries) -> Iterator[str]:
    factor = plus_minus(series.factor, series.factor_uncertainty, 4)
    offset = f"{plus_minus(abs(series.offset), series.offset_uncertainty, 3)} {series.unit}"
    level = "differs" if abs(series.factor - 1) > COVERAGE * series.factor_uncertainty else "agrees"
    yield f"Over the series, the orders are {factor} times the model's, {_LEVELS[level]}."
    if abs(series.offset) > COVERAGE * series.offset_uncertainty:
        way = "more" if series.offset > 0 else "less"
        yield f"There is a tare: the part carries {offset} {way} than each label says."
    else:
        yield f"No tare shows: the offset is {'-' * (series.offset < 0)}{offset}."
    for wrong in series.wrong:
        yield (
            f"The label of {wrong.file} looks wrong: it says {wrong.label:g} {series.unit}, and "
            f"the other pictures put it at {plus_minus(wrong.shown, wrong.uncertainty, 3)}."
        )
    if not series.straight:
        yield "The photographs do not lie on one line, and no few stand out. Check every label."
    elif series.count < 3:
        yield "A line passes through any two photographs, so a wrong label would look like a tare."


def cautions(photo: MeasuredPhoto) -> Iterator[str]:
    """Yield what the reader of a photograph's numbers should know."""
    yield from photo.warnings
    if photo.reading is None:
        return
    if bands := photo.reading.bands:
        worst = max(bands, key=lambda band: abs(band.order))
        typical = float(np.median([band.order for band in bands]))
        where = place_in_mm(tuple(np.round(worst.places[len(worst.places) // 2], 1)))
        yield (
            f"stress is locked in along the edge (the time-edge effect): about {abs(typical):.1f} "
            f"fringes of {'tension' if typical > 0 else 'compression'}, most near ({where}). "
            "Photograph the unloaded part to confirm it, and use a freshly cut one."
        )
    if (lost := photo.reading.orders.shares().get(PixelState.NOT_FOLLOWED, 0)) > _WARNED:
        yield f"the fringes cannot be followed on {lost:.0%} of the part; no verdict covers it."


def photo_table(photos: Sequence[MeasuredPhoto]) -> Table:
    """Return a row for each photograph."""
    rows = tuple(
        (
            photo.file,
            *([f"{photo.load:g}"] if photo.load else []),
            photo.quality,
            *(
                (factor_text(j), j.level, j.pattern)
                if (j := photo.joint)
                else ("refused", "-", "-")
            ),
            _bench_words(photo),
        )
        for photo in photos
    )
    load = ["load"] * bool(photos[0].load)
    return Table(
        "", ("photograph", *load, "match", "factor", "level", "pattern", "polariscope"), rows
    )


def peak_table(photos: Sequence[MeasuredPhoto]) -> Table:
    """Return a row for each order of each photograph that was measured."""
    skip = len(photos) == 1
    rows = tuple(
        (
            photo.file,
            name,
            peak.text,
            "-" if peak.extrapolated_from is None else f"{peak.extrapolated_from:.1f}",
            "-" if peak.computed is None else f"{peak.computed:.2f}",
            "-" if peak.uncertainty is None else f"{COVERAGE * peak.uncertainty:.2f}",
            "not read" if peak.value is None else peak.verdict,
            peak.note.removeprefix(NOT_READ),
        )
        for photo in photos
        for name, peak in photo.peaks.items()
        if not photo.refusal
    )
    end = None if any(row[-1] for row in rows) else -1
    columns = (
        "photograph",
        "quantity",
        "measured",
        "seen up to",
        "computed",
        "2u",
        "verdict",
        "note",
    )
    caption = "± is the photograph's standard uncertainty. 2u adds the mesh and the case's ranges."
    return Table("", columns[skip:end], tuple(row[skip:end] for row in rows), caption)
