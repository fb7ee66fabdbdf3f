"""The orders and the isoclinic angles of a phase-stepped set, on the part."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from photofem.core.arrays import Bools, Floats, Ints
from photofem.core.errors import InputError
from photofem.optics.photo.homography import binned, transform
from photofem.optics.photo.images import interpolate
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.registration import Registration
from photofem.optics.photo.stepping.demodulation import SteppedSet
from photofem.optics.photo.stepping.sequences import StepSignals
from photofem.optics.photo.stepping.unwrapping import Unwrapped, principal_axis, unwrap
from photofem.optics.polariscope.bench import Complexes
from photofem.optics.polariscope.fringe_map import FringeMap

_LEAST_SHARPNESS = 0.2  # The share of their contrast that dense fringes must keep.
_LEAST_PIXELS = 400  # That must be measured.
_BEYOND = 61  # Pixels: the width of the band along the outline in which the part may end.
_HIGHEST = 10  # The most that the lowest order in view may be.
_QUANTILES = np.geomspace(0.0003, 0.1, 12)  # Of the lowest orders, which settle the whole order.
_CLEARLY = 1.4  # By this ratio, the chosen whole order must beat the next best.
_WHITE = 0.03  # How well the wavelength of a camera's green channel is known.
_TURNED = 5  # Degrees between the measured isoclinics and the model's that get a warning.
_ISOTROPIC = 0.1  # The order below which no direction is given.


@dataclass(frozen=True, eq=False)
class SteppedOrders:
    """The birefringence w = n·exp(2iθ) at the pixels of a set, with θ from the part's x axis.

    `matrix` takes the part's (x, y, 1) to (column, row, 1) of these arrays. `shared` is the
    relative uncertainty that no average over the pixels lowers.
    """

    w: Complexes
    uncertainty: Floats
    state: Ints
    matrix: Floats
    shared: float
    warnings: tuple[str, ...]

    def on(self, fringes: FringeMap) -> OrderMap:
        """Return the map on the grid of `fringes`."""
        at = transform(self.matrix, fringes.grid.centres()) @ [1, 1j]
        layers = self.w, abs(self.w), self.uncertainty
        w, order, uncertainty = (interpolate(values, at, np.nan) for values in layers)
        # A value needs its four neighbours, and where one is missing, that gives the reason.
        reasons, where = ndimage.maximum_filter(self.state, 3), [at.imag, at.real]
        state = ndimage.map_coordinates(reasons, where, order=0, cval=PixelState.OUT_OF_FRAME)
        state[state == PixelState.OFF_THE_PART] = PixelState.AT_THE_EDGE
        state[fringes.coverage < 0.5] = PixelState.OFF_THE_PART
        state[np.isfinite(order)] = PixelState.MEASURED
        uncertainty[np.isnan(order)] = np.nan
        angle = np.degrees(np.angle(w)) / 2
        angle[order < _ISOTROPIC] = np.nan
        return OrderMap(fringes.grid, order, uncertainty, state, angle)


def stepped_orders(
    stepped: SteppedSet, registration: Registration, fringes: FringeMap, order_ratio: float = 1.0
) -> SteppedOrders:
    """Unwrap a set inside the part's outline.

    Beside that outline, `fringes` gives one signed whole number: the order at one pixel. The
    lamp shows `order_ratio` times the orders of the light of the calibration.
    """
    signals, matrix = stepped.signals, binned(stepped.binning) @ registration.matrix
    pixels = np.moveaxis(np.indices(signals.mean.shape, float)[::-1], 0, -1)
    on_map = fringes.grid.to_pixels(transform(np.linalg.inv(matrix), pixels))
    where = np.moveaxis(on_map[..., ::-1], -1, 0)
    on_part = _widened(ndimage.map_coordinates(fringes.coverage, where, order=1) > 0.5, signals)
    sharpness = signals.amplitude / (stepped.exposures.contrast * signals.mean + 1e-9)
    state = _states(stepped, on_part, sharpness)
    usable = np.isin(state, (PixelState.MEASURED, PixelState.SATURATED))
    if (state == PixelState.MEASURED).sum() < _LEAST_PIXELS:
        raise InputError("too little of the part shows fringes that can be followed.")

    axis, clarity = principal_axis(signals, usable)
    along = signals.sine * axis.conj()
    fraction = np.arctan2(along.real, signals.cosine) / (2 * np.pi)
    uncertainty = _uncertainty(stepped, along.imag, sharpness, usable)
    found = unwrap(fraction, axis, uncertainty + 0.1 * (1 - clarity), usable)
    model = ndimage.map_coordinates(fringes.w, where.reshape(2, -1)[:, found.pixels], order=0)
    whole = _whole_order(found, fraction.ravel()[found.pixels], abs(model), signals.plane is None)
    w = np.full(usable.shape, np.nan, np.complex64)
    w.flat[found.pixels] = fraction.ravel()[found.pixels] + found.offset + found.sign * whole
    w *= axis
    # Where the order is low, the circular steps give w itself, however fast its direction turns.
    field = -1 if whole % 1 else 1
    low = np.arctan2(abs(signals.sine), field * signals.cosine) / (2 * np.pi)
    direct = field * low * np.exp(1j * np.angle(signals.sine))
    w = np.where((abs(w) < 0.15) & (low < 0.15), direct, w)
    state[usable & (~np.isfinite(w) | _beside_a_jump(w))] = PixelState.NOT_FOLLOWED
    w[state != PixelState.MEASURED] = np.nan

    w = _in_model_axes(w, matrix)
    agreement = np.nansum(w.ravel()[found.pixels] * model.conj())
    turned, warnings = np.degrees(np.angle(agreement**2)) / 4, list(stepped.warnings)
    if whole % 1:
        warnings.append(
            "picture 1 is the dark field and 2 the light field, so they were exchanged."
        )
    if abs(turned) > _TURNED:
        warnings.append(
            f"the isoclinic angles are {turned:+.0f}° from the model's on the whole. They hold "
            "only if the polariscope's zero lies along a side of the picture."
        )
    # An error of the optics changes with the order and the angle, so about half of it is shared.
    shared = 0.5 * float(np.median(uncertainty[usable]) / np.nanmean(abs(w)))
    w /= math.copysign(order_ratio, agreement.real)
    shared = math.hypot(shared, _WHITE * stepped.white)
    return SteppedOrders(w, uncertainty / order_ratio, state, matrix, shared, tuple(warnings))


def _widened(outline: Bools, signals: StepSignals) -> Bools:
    """Add the fringes that lie just beyond the model's outline, as in a larger fillet."""
    stressed = abs(signals.sine) > 0.4 * signals.mean
    beyond = (
        stressed & ~ndimage.maximum_filter(outline, 3) & ndimage.maximum_filter(outline, _BEYOND)
    )
    closed = ndimage.minimum_filter(ndimage.maximum_filter(outline | beyond, 11), 11)
    return np.asarray(outline | (closed & ndimage.maximum_filter(beyond, 11)))


def _states(stepped: SteppedSet, on_part: Bools, sharpness: Floats) -> Ints:
    """Return why each pixel cannot be used, or that it can."""
    mean = stepped.signals.mean
    lit = mean > 0.1 * np.quantile(mean[on_part], 0.9) if on_part.any() else on_part
    around = ndimage.uniform_filter(mean * (lit & on_part), 41)
    around /= ndimage.uniform_filter(np.float32(1) * (lit & on_part), 41) + 1e-6
    reasons = {
        PixelState.OFF_THE_PART: ~on_part,
        PixelState.AT_THE_EDGE: ~ndimage.minimum_filter(on_part, 5),
        PixelState.MASKED: ~lit | (mean < 0.6 * around),
        PixelState.TOO_DENSE: sharpness < _LEAST_SHARPNESS,
        PixelState.SATURATED: stepped.clipped,
    }
    return np.select(list(reasons.values()), list(reasons), PixelState.MEASURED).astype(np.uint8)


def _uncertainty(stepped: SteppedSet, across: Floats, sharpness: Floats, usable: Bools) -> Floats:
    """Return the order's standard uncertainty, from the errors in the identities near each pixel.

    `across` is the part of the signal that is square to the axis, where there should be none. Blur
    shifts fringes whose spacing changes, and the more so the more contrast it takes.
    """
    signals = stepped.signals
    squares = sum(each**2 for each in signals.imbalance[:3]) + across**2
    local = ndimage.uniform_filter(usable * squares / signals.mean**2, 9)
    local /= ndimage.uniform_filter(np.float32(1) * usable, 9) + 1e-6
    error = np.sqrt(local.clip(0) + stepped.exposures.error**2) * signals.mean / signals.amplitude
    return np.asarray(
        np.sqrt(
            (error / (2 * np.pi)) ** 2 + (0.03 * (1 - sharpness)) ** 2 + stepped.hidden_error**2
        )
    )


def _whole_order(found: Unwrapped, fraction: Floats, model: Floats, halves: bool) -> float:
    """Return the whole order at the first pixel that makes the map most like the model's.

    The model's scale is left free, so it is the lowest orders that decide, as the zero fringe does
    for an experimenter. A wrong shape moves that fringe, so the two maps are compared by their
    quantiles as well as pixel by pixel. With `halves`, the light and the dark field may have been
    exchanged, which adds half an order.
    """
    every = np.s_[:: len(model) // 30_000 + 1]
    signed, model = ((fraction + found.offset) * found.sign)[every], model[every]
    known = np.isfinite(model)
    # The order is zero somewhere between the ends of the map, or at most `_HIGHEST` beyond.
    wholes = np.arange(-2 * round(signed.max() + _HIGHEST), 2 * round(_HIGHEST - signed.min())) / 2
    levels = np.quantile(model[known], _QUANTILES)
    misses = np.full(len(wholes), np.inf)
    for index, whole in enumerate(wholes):
        order = abs(signed + whole)
        # A map that is folded about a wrong zero is unlike the model's.
        if np.corrcoef(order[known], model[known])[0, 1] > 0.5:
            factor = order[known].mean() / model[known].mean()
            misses[index] = np.mean(abs(order - factor * model)[known])
            misses[index] += np.mean(abs(np.quantile(order, _QUANTILES) - factor * levels))
    best = int(np.argmin(np.where(wholes % 1, 3 * misses if halves else np.inf, misses)))
    rivals = misses[(wholes - wholes[best]) % 1 == 0]
    if not np.sort(rivals)[1] > _CLEARLY * misses[best]:
        raise InputError(
            "the unwrapped orders are too unlike the model's to settle the whole order. Check the "
            "case and the order of the pictures, and keep a fringe of order zero in view."
        )
    return float(wholes[best])


def _beside_a_jump(w: Complexes) -> Bools:
    """Mark the pixels near a place where two paths arrived at different orders."""
    jumps = np.zeros(w.shape, bool)
    jumps[1:] = abs(abs(w[1:]) - abs(w[:-1])) > 0.5
    jumps[:, 1:] |= abs(abs(w[:, 1:]) - abs(w[:, :-1])) > 0.5
    return np.asarray(ndimage.maximum_filter(jumps, 7))


def _in_model_axes(w: Complexes, matrix: Floats) -> Complexes:
    """Turn w, up to its sign, from the polariscope's scale of angles to the part's x and y.

    The scale's zero is taken to lie along a side of the picture. Its sense is found: any plane
    elastic field has ∂²w/∂z² = 0, and its mirror image has not.
    """
    smooth = ndimage.uniform_filter(np.nan_to_num(w), 5)[::4, ::4]
    smooth[~ndimage.minimum_filter(np.isfinite(w), 5)[::4, ::4]] = np.nan
    down, right = np.gradient(smooth)
    (yy, xy), xx = np.gradient(down), np.gradient(right, axis=1)
    sense = np.nansum(abs(xx - yy + 2j * xy) - abs(xx - yy - 2j * xy))
    # What one column and one row are on the part, in the middle of the picture.
    pixels = np.array(w.shape[::-1]) / 2 + [[0, 0], [1, 0], [0, 1]]
    points = transform(np.linalg.inv(matrix), pixels) @ [1, 1j]
    column, row = points[1:] - points[0]
    hand = np.sign((row / column).imag)
    turn = np.exp(2j * np.angle(column - 1j * hand * row))
    return np.asarray((w if sense * hand > 0 else w.conj()) * turn, np.complex64)
