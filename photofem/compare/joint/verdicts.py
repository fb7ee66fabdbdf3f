"""The verdicts on rows that are judged together. docs/method/verdicts.md states the rules."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from photofem.compare.checks import COVERAGE, TOO_WIDE, Check, Verdict
from photofem.compare.joint.fit import FALSE_ALARMS, FactorFit, PairedRows, fit_factor, size_of
from photofem.compare.joint.misreadings import OrderOffset, Outlier, find_offset, find_outliers
from photofem.compare.joint.shared import SharedError, Suspect

_LEVEL_LIMIT = -float(ndtri(FALSE_ALARMS / 2))

Shared = Mapping[str, SharedError | ArrayLike]


@dataclass(frozen=True)
class JointVerdict:
    """The verdicts on the `rows` with these indices. Make one with `judge` or `judge_checks`.

    `factor` is measured over computed, without the `outliers`; it is NaN if the rows give none.
    `chi_square` counts every row, and `probability` is how often chance gives one as large.
    `level_band` has the lowest and highest factor that would pass the test of the level.
    `pattern_band` is the typical 2u of a row about the common factor, as a fraction.
    `furthest` is the row that fits worst, where the pattern differs and no outliers explain it.
    `suspects` has the shared errors, the likeliest cause of the difference first.
    `offset` is an order on every reading that would explain a difference in place of the factor.
    """

    group: str
    rows: tuple[int, ...]
    factor: float = math.nan
    factor_uncertainty: float = math.nan
    level: Verdict = "inconclusive"
    pattern: Verdict = "inconclusive"
    chi_square: float = 0.0
    degrees_of_freedom: int = 0
    probability: float = 1.0
    level_band: tuple[float, float] = (-math.inf, math.inf)
    pattern_band: float = math.nan
    outliers: tuple[Outlier, ...] = ()
    furthest: Outlier | None = None
    suspects: tuple[Suspect, ...] = ()
    offset: OrderOffset | None = None

    @property
    def count(self) -> int:
        """How many rows were judged."""
        return len(self.rows)

    @property
    def level_limit(self) -> float:
        """How many standard uncertainties the factor may lie from 1."""
        return _LEVEL_LIMIT if self.degrees_of_freedom else COVERAGE

    @property
    def is_scattered(self) -> bool:
        """Whether the pattern is wrong beyond a few outliers, so that the factor is only a mean."""
        return self.pattern == "differs" and not self.outliers

    @property
    def is_too_close(self) -> bool:
        """Whether χ² is smaller than chance explains, as when uncertainties are overstated."""
        return self.degrees_of_freedom > 2 and self.probability > 1 - FALSE_ALARMS

    @property
    def margin(self) -> float:
        """The further relative uncertainty, shared by all rows, at which the level would pass."""
        room = ((self.factor - 1) / self.level_limit) ** 2 - self.factor_uncertainty**2
        return math.sqrt(max(room, 0))


def judge(
    measured: ArrayLike,
    computed: ArrayLike,
    u_measured: ArrayLike,
    shared: Shared | None = None,
    *,
    u_computed: ArrayLike = 0.0,
    u_relative: ArrayLike = 0.0,
    names: Sequence[str] = (),
    orders: ArrayLike = False,
    group: str = "",
) -> JointVerdict:
    """Judge the level and the pattern of rows. A row with a NaN is left out.

    Args:
        measured: The measured values. Each row may have its own unit.
        computed: The model's values.
        u_measured: The standard uncertainty of each measured value, independent of the others.
        shared: By name, each error that moves several rows: a `SharedError`, or the signed change
            of the computed values for one standard uncertainty. Work it out from the computed
            values, since errors in proportion to the measured ones bias the factor.
        u_computed: The independent standard uncertainty of each computed value.
        u_relative: A further one of each measured value, as a fraction of it.
        names: The rows' names.
        orders: Which rows are fringe orders, in which an outlier may be a miscount.
        group: The name of the set.

    >>> found = judge([2.3, 4.6, 6.9], [2, 4, 6], 0.1, {"load": [0.04, 0.08, 0.12]})
    >>> round(found.factor, 2), round(found.factor_uncertainty, 3), found.level, found.pattern
    (1.15, 0.024, 'differs', 'agrees')
    """
    given = (np.atleast_1d(measured), computed, u_measured, u_relative, u_computed)
    m, c, u_m, u_r, u_c = columns = np.array(np.broadcast_arrays(*map(np.asarray, given)), float)
    errors = {
        name: error if isinstance(error, SharedError) else SharedError(np.array([error], float))
        for name, error in (shared or {}).items()
    }
    changes = np.vstack([np.empty((0, len(m))), *(error.changes for error in errors.values())])
    every = PairedRows(m, c, u_m, u_r, u_c, changes)
    used = np.flatnonzero(np.isfinite(np.vstack([columns, changes])).all(axis=0))
    if not len(used):
        return JointVerdict(group, ())

    is_order = np.broadcast_to(np.asarray(orders, bool), m.shape)

    def named(index: int, fit: FactorFit, place: int, may_be_miscount: bool = True) -> Outlier:
        name = names[index] if names else f"row {index + 1}"
        return Outlier.of(index, name, fit, place, may_be_miscount and bool(is_order[index]))

    rows = every.only(used)
    whole, offset = rows.pattern, find_offset(rows) if is_order[used].all() else None
    apart = [] if offset else used[find_outliers(rows)].tolist()
    kept = np.setdiff1d(used, apart)
    rows = every.only(kept) if apart else rows
    rest, level = rows.pattern, rows.level
    if not rest.holds and not rows.brackets(level.factor):
        level = rows.mean_level
    verdict, level_band = _level(rows, level, rest)
    band, can_tell = _pattern_band(rows, rest)
    pattern: Verdict = "agrees" if can_tell else "inconclusive"
    furthest = None
    if not whole.holds:
        pattern = "differs"
        if not apart and len(used) > 2:
            place = int(np.argmax(np.abs(whole.scores)))
            is_alone = every.only(np.delete(used, place)).pattern.holds
            furthest = named(int(used[place]), whole, place, is_alone and not offset)
    suspects = sorted(
        _suspects(rows, {k: replace(e, changes=e.changes[:, kept]) for k, e in errors.items()}),
        key=lambda suspect: (not suspect.fits, abs(suspect.deviations)),
    )
    return JointVerdict(
        group,
        tuple(used.tolist()),
        level.factor,
        level.uncertainty,
        verdict,
        pattern,
        whole.chi_square,
        whole.freedom,
        whole.probability,
        level_band,
        band,
        tuple(named(i, every.only(np.append(kept, i)).pattern, -1) for i in apart),
        furthest,
        tuple(suspects),
        offset if "differs" in (verdict, pattern) else None,
    )


def judge_checks(
    checks: Sequence[Check],
    shared: Shared,
    *,
    u_own: ArrayLike = 0.0,
    relative: ArrayLike = False,
    orders: ArrayLike = False,
    chosen: ArrayLike = True,
) -> JointVerdict:
    """Judge the validations of one group, but for those that were fitted or cannot be judged.

    The rows' `u_input` is not read, because it has no sign. Give the errors behind it as `shared`,
    and as `u_own` where one belongs to a single row. `relative` marks the rows whose `u_measured`
    is a percentage of the reading, and `orders` those that are fringe orders. Rows that
    are not `chosen` are left out too.
    """
    measured, u_measured, error = (
        np.array([getattr(check, key) for check in checks])
        for key in ("reference", "u_measured", "error")
    )
    computed = [c.computed if c.can_be_judged and not c.fitted else None for c in checks]
    is_share = np.logical_and(relative, measured != 0)
    return judge(
        measured,
        np.where(chosen, np.array(computed, float), np.nan),
        np.where(is_share, 0, u_measured),
        shared,
        u_computed=np.hypot(error / math.sqrt(3), u_own),
        u_relative=is_share * u_measured / np.where(is_share, np.abs(measured), 1),
        names=[check.name for check in checks],
        orders=orders,
        group=checks[0].group or "Validation",
    )


def _level(
    rows: PairedRows, level: FactorFit, pattern: FactorFit
) -> tuple[Verdict, tuple[float, float]]:
    """Return the level's verdict, and the factors k that the same test would let pass.

    They solve (factor - k)² ≤ limit²·(fixed + k²·growing), since the model's errors grow with k.
    With no pattern to test, the limit is that of a single row.
    """
    limit, factor = _LEVEL_LIMIT if pattern.freedom else COVERAGE, level.factor
    fixed = float(np.sum((level.weights * rows.own(size_of(pattern), 0)) ** 2))
    growing = max(level.uncertainty**2 - fixed, 0)
    if not pattern.holds:  # A wrong pattern alone moves the factor this much.
        fixed += (pattern.chi_square / pattern.freedom - 1) * level.from_scatter**2
    band = (-math.inf, math.inf)
    if (a := 1 - limit**2 * growing) > 0:
        half = limit * math.sqrt(a * fixed + factor**2 * growing)
        band = ((factor - half) / a, (factor + half) / a)
    if abs(factor - 1) > limit * math.sqrt(fixed + growing):
        return "differs", band
    is_near = abs(factor - 1) <= limit * level.uncertainty
    is_narrow = COVERAGE * math.sqrt(fixed + growing) <= TOO_WIDE
    return "agrees" if is_near and is_narrow else "inconclusive", band


def _pattern_band(rows: PairedRows, fit: FactorFit) -> tuple[float, bool]:
    """Return the rows' median 2u about the factor, and whether two rows are narrow enough."""
    if not fit.freedom:
        return math.nan, False
    sizes = np.abs(fit.factor * rows.computed)
    bands = COVERAGE * fit.spreads * math.sqrt(len(sizes) / fit.freedom)
    bands = bands[bands < sizes] / sizes[bands < sizes]
    return float(np.median(bands)) if len(bands) else math.nan, (bands <= TOO_WIDE).sum() >= 2


def _suspects(rows: PairedRows, errors: Mapping[str, SharedError]) -> Iterator[Suspect]:
    """Let each shared error in turn make the whole difference.

    Where the pattern differs, it is fitted to all of the difference. Otherwise it must bring the
    factor to 1 by itself: in a free fit, the other errors would take over part of the work.
    """
    scale, level = size_of(rows.pattern), rows.level
    own, gap = rows.own(scale, scale), rows.measured - rows.computed
    for name, error in errors.items():
        direction = error.direction
        gain = float(level.weights @ direction)
        if math.isnan(gain) or not (np.abs(direction) > 1e-6 * np.abs(rows.computed)).any():
            continue
        others = np.vstack([rows.shared[:0], *(e.changes for k, e in errors.items() if k != name)])
        if not rows.pattern.holds:
            fit = fit_factor(gap, direction, own, scale * others)
            deviations = fit.factor
        else:
            deviations = (level.factor - 1) / math.copysign(max(abs(gain), 1e-12), gain)
            fit = fit_factor(gap - deviations * direction, rows.computed, own, scale * others)
        yield Suspect.of(name, error, deviations, gain, fit.holds)
