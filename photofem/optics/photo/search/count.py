"""Count the fringes under a pose, and tell the polariscope's setting, from the picture's gradients.

Gradients are blind to uneven light, and clamps have none. Each is cut to unit length, so that
neither a camera's tone curve nor a bright scratch counts for much.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from photofem.core.arrays import Floats
from photofem.optics.photo.homography import jacobian, project, transform
from photofem.optics.photo.images import sample
from photofem.optics.photo.search.align import agreement
from photofem.optics.photo.search.pose import PoseFreedom, pattern_search
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.setting import Setting
from photofem.optics.photo.search.target import Target, VisiblePoints

_ORDERS = np.concatenate(
    [np.geomspace(0.15, 1, 24, endpoint=False), np.arange(1, 8, 0.08), np.arange(8, 40, 0.14)]
)
_CELLS = 220  # pixels across a square of the part's area
_EDGES, _DIRECTIONS = 0.25, 0.3  # Their weights in the merit, where the fringes' match has 1.


@dataclass(frozen=True)
class Candidate:
    """A pose and a setting, with the picture's `order` where the model has its reference order."""

    pose: Floats
    order: float
    setting: Setting
    match: float
    """The correlation of the gradients."""
    merit: float = 0.0
    """It weighs the match, the edges, and how much of the picture they explain."""
    background: float = 0.5
    """How bright it is just outside the part: 0 as its dark fringes, 1 as its bright ones."""

    @property
    def against_background(self) -> float:
        """0 if the background is as this setting leaves it, and 1 if it is the opposite."""
        expected = (1 - self.setting.sign) / 2 if self.setting.is_plain else 0.5
        return abs(min(max(self.background, 0), 1) - expected)


class FringeCounter:
    """Holds a picture's gradients against a target's, near one pose."""

    def __init__(self, pyramid: Pyramid, target: Target, pose: Floats, view: VisiblePoints) -> None:
        self.pyramid, self.target, self.pose, self.view = pyramid, target, pose, view
        self.level = pyramid.level(math.sqrt(view.area) / _CELLS, 0)
        self.points = target.points[view.inner].astype(np.float32)
        self.freedom = PoseFreedom(target.points[view.inner])
        self.phase, self.two_theta = (
            2 * math.pi * target.order[view.inner],
            target.two_theta[view.inner],
        )
        pixel = 2**self.level / view.zoom
        self.order_gradient, self.angle_gradient = (
            target.order_gradient[view.inner] * pixel,
            target.angle_gradient[view.inner] * pixel,
        )
        self.density = np.abs(self.order_gradient)
        self.here = self._seen(pose[None])
        highest = 0.2 / max(float(np.median(self.density)), 1e-3)
        self.orders = _ORDERS[: max(int(np.searchsorted(_ORDERS, highest)), 1)]

    def _seen(self, poses: Floats) -> Floats:
        """Return the picture's gradients along the part's x and y, shape (poses, 2, points)."""
        shrunk = (poses * [[0.5**self.level], [0.5**self.level], [1]]).astype(np.float32)
        normals = sample(self.pyramid.normals(self.level), *project(shrunk, self.points))
        linear = jacobian(poses, self.freedom.centre) / self.view.zoom
        return np.asarray(linear.astype(np.float32).mT @ normals.mT)

    def matches(self, seen: Floats, setting: Setting, orders: Floats) -> Floats:
        """Return the correlation at each order, with one set of `seen` gradients or one for each.

        The model's gradient is ∂I/∂n·∇n + ∂I/∂(2θ)·∇(2θ), cut to unit length like the picture's.
        Its first term fades out where fringes are under five pixels apart.
        """
        orders = orders.astype(np.float32)[:, None]
        by_order, by_angle = setting.derivatives(orders * self.phase, self.two_theta)
        by_order *= orders / (1 + np.square(np.square(orders * (5 * self.density))))
        x, y = by_order * self.order_gradient.real, by_order * self.order_gradient.imag
        if np.ndim(by_angle):
            x, y = x + by_angle * self.angle_gradient.real, y + by_angle * self.angle_gradient.imag
        squared = x * x + y * y
        weight = 1 / (squared + np.float32(0.015**2))
        together = ((x * seen[:, 0] + y * seen[:, 1]) * np.sqrt(weight)).sum(axis=1)
        sizes = np.einsum("ij,ij->i", squared, weight) * np.einsum("ijk,ijk->i", seen, seen)
        return np.asarray(together / np.sqrt(sizes + 1e-9))

    def scan(self, setting: Setting, orders: Floats) -> list[Candidate]:
        """Return the peaks of the match in either field, the best first."""
        matches = self.matches(self.here, setting, orders)
        found = [
            Candidate(
                self.pose,
                float(orders[i]),
                replace(setting, sign=sign * setting.sign),
                float(sign * matches[i]),
            )
            for sign in (1, -1)
            for i in np.flatnonzero(sign * matches == maximum_filter1d(sign * matches, 7))
        ]
        return sorted(found, key=lambda one: -one.match)

    def best_angle(self, setting: Setting, orders: Floats) -> Setting:
        """Return a setting at the angle that matches best at any of the orders."""
        period = math.pi / 2 if setting.is_plain else math.pi
        turned = [replace(setting, angle=period * i / 8) for i in range(8)]
        return max(turned, key=lambda one: self.matches(self.here, one, orders).max())

    def count(self) -> list[Candidate]:
        """Return the two best candidates, in a circular or a plane polariscope."""
        found = self.scan(self.target.setting, self.orders)[:2]
        best = found[0]
        near = np.array([best.order])
        plane = self.best_angle(Setting("plane", best.setting.sign), near)
        other = max(
            (plane, Setting("circular", plane.sign)),
            key=lambda one: self.matches(self.here, one, near)[0],
        )
        if other != best.setting:
            found = self.scan(other, self.orders[self.orders < 3 * best.order])[:2]
        return [self._weighed(one, self._support(self.pose[None])[0]) for one in found]

    def _support(self, poses: Floats, *, edges_only: bool = False) -> Floats:
        """Return what the edges, and the fringes' directions, add to the match under each pose."""
        given = (
            self.pyramid,
            self.target,
            self.view,
            self.pyramid.level(2 ** (self.level + 1)),
            poses,
        )
        edges = _EDGES * agreement(*given, edges_only=True)
        return edges if edges_only else edges + _DIRECTIONS * agreement(*given)

    def _weighed(self, one: Candidate, support: float) -> Candidate:
        """Give a candidate its merit. `explained` is its share of the picture's clear gradients."""
        explained = self.view.area * np.square(self.here).sum() / len(self.points)
        explained /= self.pyramid.activity(self.level)
        # Less than a fringe is a mere gradient of light, which much else can pass for.
        countable = min(one.order / 0.6, 1) ** 0.3
        # A mask or a backdrop can hide the background, so it only tips the balance.
        one = replace(one, background=self._background)
        background = 1 - 0.22 * float(np.clip(4 * one.against_background - 2.2, 0, 1))
        plausible = self.freedom.plausibility(one.pose) * background
        merit = float((one.match + support) * explained**0.25 * countable * plausible)
        return replace(one, merit=merit)

    @cached_property
    def _background(self) -> float:
        """See `Candidate.background`. It is 0.5, which favours no field, if too little shows."""
        target, edge, pyramid = self.target, self.view.edge, self.pyramid
        reach = 0.05 * math.sqrt(self.view.area) / self.view.zoom
        outside = target.edge[edge] + reach * target.normals[edge]
        covered = (
            sample(target.coverage, *target.grid.to_pixels(outside).T) if len(edge) else np.ones(0)
        )
        outside = outside[(covered < 0.5) & pyramid.holds(transform(self.pose, outside))]
        if len(outside) < 0.2 * len(edge) + 10:
            return 0.5
        background, inside = (
            sample(
                pyramid.levels[self.level], *(transform(self.pose, points).T / 2**self.level)
            ).reshape(len(points), -1)[:, pyramid.channel]
            for points in (outside, self.points)
        )
        low, high = np.quantile(inside, [0.01, 0.95])
        return float((np.median(background) - low) / (high - low + 1e-9))

    def sharpen(self, start: Candidate) -> Candidate:
        """Move the pose, the order and the angle to the nearest peak of the match."""
        steps = np.zeros((9, 9))
        steps[:8, :8] = self.freedom.steps(self.pose) * math.sqrt(self.view.area) / _CELLS
        steps[8, 8] = min(0.025 / start.order, 0.03)

        def match(changes: Floats, setting: Setting) -> Floats:
            seen = self._seen(self.freedom.moved(self.pose, changes[:, :8]))
            return self.matches(seen, setting, start.order * np.exp(changes[:, 8]))

        def merit(changes: Floats) -> Floats:
            poses = self.freedom.moved(self.pose, changes[:, :8])
            total = match(changes, start.setting) + self._support(poses, edges_only=True)
            return np.asarray(total * self.freedom.plausibility(poses))

        change = pattern_search(merit, steps, (3, 2, 2, 1.5, 1, 1))[0]
        turned = [
            replace(start.setting, angle=start.setting.angle + turn)
            for turn in (0, -0.07, 0.07, -0.14, 0.14)
        ]
        values = [float(match(change[None], one)[0]) for one in turned]
        pose, order = self.freedom.moved(self.pose, change[:8]), start.order * math.exp(change[8])
        found = Candidate(pose, order, turned[int(np.argmax(values))], max(values))
        return self._weighed(found, self._support(pose[None])[0])

    def phase_step(self) -> Candidate:
        """Return the best candidate for a picture that is a quarter fringe out of step."""
        steps = (Setting("stepped", 1, math.pi * i / 8) for i in range(4))
        found = (self.scan(one, self.orders[self.orders < 15])[0] for one in steps)
        return self.sharpen(max(found, key=lambda one: one.match))

    def settings(self, best: Candidate) -> list[Candidate]:
        """Return the best candidate near a given one in each kind of setting and field."""
        near = self.orders[np.abs(self.orders - best.order) < 0.6 + 0.1 * best.order]
        near = np.sort(np.append(near, best.order))
        plane = self.best_angle(Setting("plane", best.setting.sign), np.array([best.order]))
        stepped = self.best_angle(Setting("stepped"), near[np.abs(near - best.order) < 0.5])
        found = [
            one
            for setting in (Setting(), plane, Setting("shifted"), stepped)
            for one in self.scan(setting, near)
        ]
        kinds = {
            (one.setting.kind, one.setting.name): one
            for one in sorted(found, key=lambda one: one.match)
        }
        top = max(one.match for one in found)
        return [self.sharpen(one) if one.match > 0.5 * top else one for one in kinds.values()]


def counter_at(pyramid: Pyramid, target: Target, pose: Floats, points: int) -> FringeCounter | None:
    """Return a counter on so many points; None if the pose puts the part out of the picture."""
    view = target.visible(pose, pyramid, points)
    return None if view is None else FringeCounter(pyramid, target, pose, view)


def count(pyramid: Pyramid, target: Target, poses: list[Floats], keep: int) -> list[Candidate]:
    """Return the best candidates under any of the poses, sharpened, the best first."""
    counters = filter(None, (counter_at(pyramid, target, pose, 1200) for pose in poses))
    found = sorted(
        ((one, c) for c in counters for one in c.count()), key=lambda pair: -pair[0].merit
    )
    return sorted(
        (counter.sharpen(one) for one, counter in found[:keep]), key=lambda one: -one.merit
    )
