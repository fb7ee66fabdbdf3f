"""Two models of the fringes beneath a peak, each of which extrapolates to the edge.

In the first, the part has the model's shape, and its field is the model's times a factor, plus a
small elastic field that loads no edge. In the second, the part has an edge of its own, near where
the photograph shows it, and any elastic field that leaves that edge free. Either way the
extrapolation may take any course that a stress field can, and no other.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.ndimage import gaussian_filter1d

from photofem.core.arrays import Floats, Ints
from photofem.optics.photo.images import interpolate
from photofem.optics.photo.orders.elastic_fit import ElasticFit, ElasticTerms
from photofem.optics.photo.orders.rectified import RectifiedPhoto
from photofem.optics.polariscope.bench import Complexes

# Prior standard deviations of an elastic term, as shares of the peak, in the first model and in
# the second. Each size gives one fit.
_ALIKE, _UNLIKE = (0.002, 0.008, 0.03), (0.04, 0.15)
_TRACTION = 0.01  # The traction that a free edge may keep, as a share of the peak.
_FIRMER = 2.0  # An edge of its own is held so much more firmly: only that gives its curvature.
_MISSED = 2.0  # How much a misfit of the orders may grow on the way to the edge.
_FACTOR = 0.3  # The prior standard deviation of the factor on the model's field.
# In decay lengths: the poles' height, a bump's width, and the smoothing along an edge.
_HEIGHT, _BUMP, _SMOOTH = 0.6, 0.7, 0.1


@dataclass(frozen=True)
class PeakFit:
    """The peak of one fit, at `place` on an edge that is `moved` pixels inside the model's.

    A fit with an edge of its own also has its `field`: w at points, and its weight there.
    """

    evidence: float
    order: float
    variance: float
    place: complex
    moved: float = 0.0
    field: Callable[[Complexes], tuple[Complexes, Floats]] | None = None


@dataclass(frozen=True)
class PeakSurroundings:
    """The `orders` measured at `points` within `radius` of `centre`, each with its `spread`.

    The peak is sought among the stations of `stretch`. The model's is `expected` fringes high, and
    falls by its own height in about `length` pixels.
    """

    photo: RectifiedPhoto
    points: Complexes
    orders: Floats
    spread: Floats
    centre: complex
    radius: float
    stretch: Ints
    length: float
    expected: float

    def _terms(self, edge: Complexes, inward: Complexes) -> tuple[ElasticTerms, Ints, float]:
        """Return the terms, the stations to hold free, and the weight of a traction at each."""
        height, step = max(_HEIGHT * self.length, self.radius / 7), math.ceil(self.radius / 30)
        terms = ElasticTerms.outside(edge, inward, self.centre, self.radius, height)
        free = np.flatnonzero(np.abs(edge - self.centre) < 0.8 * self.radius)[::step]
        return terms, free, math.sqrt(step / height) / (_TRACTION * self.expected)

    def like_the_model(self, u_edge: float) -> list[PeakFit]:
        """Fit the model's field, scaled and shifted, with corrections of several sizes.

        `u_edge` is the standard uncertainty of where the part's edge lies, in pixels.
        """
        photo, outline, points = self.photo, self.photo.outline, self.points
        terms, free, weight = self._terms(outline.places, outline.inward)
        loads = terms.tractions(outline.places[free], outline.inward[free]) * weight
        held, ends = (loads.conj().T @ loads).real, outline.places[self.stretch]
        model, at_ends = interpolate(photo.model_w, points), interpolate(photo.model_w, ends)
        deeper = interpolate(photo.model_w, ends + outline.inward[self.stretch])
        shifts = [
            interpolate(photo.model_w, points + h) - interpolate(photo.model_w, points - h)
            for h in (0.5, 0.5j)
        ]
        inside = np.column_stack([model, *shifts, terms.w(points)])
        # A shift of the registration takes the edge with it, so it changes nothing there.
        on_edge = np.column_stack([at_ends, 0 * ends, 0 * ends, terms.w(ends)])
        fits = []
        for size in _ALIKE:
            own = held + np.eye(len(held)) / (size * self.expected) ** 2
            prior = (
                np.zeros(3 + len(own)),
                block_diag(_FACTOR**-2, np.eye(2) / photo.u_pose**2, own),
            )
            fit = ElasticFit.of(model, inside, self.orders, self.spread, prior)
            w = at_ends + on_edge @ fit.amounts
            # The highest of many ripples is too high, so the departure from the model is smoothed.
            departure = np.abs(w) / (np.abs(at_ends) + 1e-6)
            orders = np.abs(at_ends) * gaussian_filter1d(departure, _BUMP * self.length)
            top = int(np.argmax(orders))
            misplaced = 0.5 * u_edge * (abs(at_ends[top]) - abs(deeper[top]))
            variance = (
                fit.variance(w[[top]], on_edge[[top]]) + misplaced**2 + (_MISSED * fit.miss) ** 2
            )
            fits.append(PeakFit(fit.evidence, orders[top], variance, ends[top]))
        return fits

    def with_its_own_edge(self, offset: Floats, scatter: float) -> list[PeakFit]:
        """Fit free fields to an edge that is seen `offset` inside the model's, within `scatter`."""
        outline = self.photo.outline
        offset = outline.smoothed(offset, _SMOOTH * self.length)
        edge, inward = outline.moved(offset)
        terms, free, weight = self._terms(edge, inward)
        shared = self.points[interpolate(self.photo.depth, self.points) > 0]
        loads = terms.tractions(edge[free], inward[free])
        loads *= 0.03 * weight * self.expected
        start = terms.nearest_to(shared, interpolate(self.photo.model_w, shared), loads)
        # The edge may depart from what is seen by smooth bumps, the more so where it has moved.
        # Narrow bumps would let the fit iron out the very curvature that makes the peak.
        width = 2 * _BUMP * self.length
        near = np.flatnonzero(np.abs(edge - self.centre) < self.radius)[:: math.ceil(width)]
        bumps = np.exp(-0.5 * np.abs((edge[:, None] - edge[near]) / width) ** 2) / math.pi**0.25
        bumps *= np.hypot(scatter, 0.1 * offset[near]) + 0.02 * self.length
        fields = np.column_stack([start, np.eye(len(start)), np.zeros((len(start), len(near)))])
        bumps = np.column_stack([np.zeros((len(edge), 1 + len(start))), bumps])
        own = _OwnEdge(self, terms, free, _FIRMER * weight, offset, fields, bumps)
        return [own.peak(own.fitted(size * self.expected), scatter) for size in _UNLIKE]


@dataclass(frozen=True)
class _OwnEdge:
    """The unknowns are a multiple of a field like the model's, the terms, and the edge's bumps.

    `fields` turns them into amounts of the terms, and `bumps` into a move of each station.
    """

    near: PeakSurroundings
    terms: ElasticTerms
    free: Ints
    weight: float
    offset: Floats
    fields: Floats
    bumps: Floats

    def fitted(self, size: float) -> ElasticFit:
        """Fit the orders with terms of about this size, while the traction is held near zero."""
        near, terms, free, outline = self.near, self.terms, self.free, self.near.photo.outline
        sizes = np.where(self.fields.any(axis=0), size, 1.0)
        sizes[0], usual = _FACTOR, np.eye(len(sizes))[0]
        amounts, inside = usual, terms.w(near.points) @ self.fields
        tilts = outline.smoothed(self.bumps, 1, order=1)[free]
        for step in range(3):
            # The traction is linear in the field, and is linearised in the edge's place and slope.
            edge, inward = outline.moved(self.offset + self.bumps @ amounts)
            spacing = np.abs(outline.smoothed(edge, 2, order=1))[free].clip(0.3)
            edge, inward, field = edge[free], inward[free], self.fields @ amounts
            loads, deeper = (
                terms.tractions(edge + h * outline.inward[free], inward) for h in (0, 0.5)
            )
            by_place = 2 * (deeper - loads) @ field
            by_slope = -1j * (terms.w(edge) @ field) * inward**2 / spacing
            moving = by_place[:, None] * self.bumps[free] + by_slope[:, None] * tilts
            rows = (loads @ self.fields + moving) * self.weight
            stiffness = (rows.conj().T @ rows).real + np.diag(sizes**-2)
            pull = usual / sizes**2 + (rows.conj().T @ (moving @ amounts)).real * self.weight
            prior, guess = (np.linalg.solve(stiffness, pull), stiffness), amounts if step else None
            fit = ElasticFit.of(0 * near.points, inside, near.orders, near.spread, prior, guess)
            amounts = fit.amounts
        return fit

    def peak(self, fit: ElasticFit, scatter: float) -> PeakFit:
        """Return the highest order on the edge.

        The fringes hardly fix the edge, and the fitted one leans away from the poles. So the order
        is read halfway between that and the one that is seen.
        """
        near, terms, outline = self.near, self.terms, self.near.photo.outline
        moved = (self.offset + self.bumps @ fit.amounts / 2)[near.stretch]
        inward, field = outline.inward[near.stretch], self.fields @ fit.amounts
        ends = outline.places[near.stretch] + moved * inward
        on_edge = terms.w(ends) @ self.fields
        w = on_edge @ fit.amounts
        orders = gaussian_filter1d(np.abs(w), _SMOOTH * near.length, mode="nearest")
        top = int(np.argmax(orders))
        gradient = 2 * (abs(w[top]) - np.abs(terms.w(ends[[top]] + inward[top] / 2) @ field)[0])
        variance = fit.variance(w[[top]], on_edge[[top]]) + (gradient * scatter) ** 2 / 2
        variance += (_MISSED * fit.miss) ** 2
        if not near.photo.polariscope.light_field:  # A dark fringe at the edge looks like no part.
            variance += (gradient * 0.35 * np.clip(moved[top], 0, 2 * near.photo.blur)) ** 2

        def spread_out(points: Complexes) -> tuple[Complexes, Floats]:
            share = np.clip(3 - 3.3 * np.abs(points - near.centre) / near.radius, 0, 1)
            found = np.zeros(points.shape, np.complex64)
            found[share > 0] = terms.w(points[share > 0]) @ field
            return found / np.maximum(np.abs(found) / (1.5 * orders[top]), 1), share

        return PeakFit(fit.evidence, orders[top], variance, ends[top], moved[top], spread_out)
