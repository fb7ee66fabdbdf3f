"""One body of a mesh file, as exact curves with the file's names on them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from photofem.core.arrays import Bools, Ints, Point
from photofem.core.errors import InputError
from photofem.formats.mesh.topology import FileMesh
from photofem.geometry.composite import Composite
from photofem.geometry.curves import Curve, as_point, norm
from photofem.geometry.edge_names import in_order, joint_name, numbered
from photofem.geometry.outline import Edge, Outline
from photofem.geometry.recovery.fitting import Span, fit
from photofem.geometry.recovery.polygon import NodeRing
from photofem.geometry.recovery.rounding import seen_rounding
from photofem.geometry.recovery.wording import describe_recovery
from photofem.geometry.validity import check_loops

Step = tuple[int, int]
"""From one node to the next along a border."""


@dataclass(frozen=True)
class _OnSpan:
    """Where a step lies on a span, and which way it runs."""

    span: Span
    start: float
    end: float


@dataclass(frozen=True)
class MeshedBody:
    """The `cells` of one body, each with the number of its material.

    A subdivided facet keeps its number as a piece of its curve, if that is among the `named`.
    """

    mesh: FileMesh
    cells: Bools
    materials: Ints | None = None
    smooth: bool = True
    named: frozenset[str] = frozenset()

    @cached_property
    def loops(self) -> list[list[int]]:
        """The sides round the body and round each hole."""
        return self.mesh.loops(self.cells)

    @property
    def area(self) -> float:
        """The area of the file's cells."""
        return sum(map(self.mesh.area, self.loops))

    @cached_property
    def regions(self) -> list[str]:
        """The groups of cells that reach into this body."""
        return [name for name, cells in self.mesh.regions.items() if self.cells[cells].any()]

    @cached_property
    def points(self) -> dict[str, Point]:
        """The groups that are a single node."""
        sets = self.mesh.node_sets.items()
        return {name: as_point(self.mesh.points[n[0]]) for name, n in sets if len(n) == 1}

    @cached_property
    def _pieces(self) -> list[Bools]:
        """The cells of each connected area of one material."""
        if self.materials is None:
            return [self.cells]
        labels = self.mesh.pieces(self.materials)
        return [labels == label for label in np.unique(labels[self.cells])]

    @cached_property
    def _borders(self) -> list[list[list[int]]]:
        return [self.mesh.loops(piece) for piece in self._pieces]

    @cached_property
    def _rows(self) -> dict[int, list[int]]:
        """The nodes along each side of every border."""
        sides = (side for loops in self._borders for loop in loops for side in loop)
        return {side: self.mesh.nodes_along(side) for side in sides}

    def _nodes(self, sides: Sequence[int]) -> list[int]:
        return [*(n for side in sides for n in self._rows[side][:-1]), self._rows[sides[-1]][-1]]

    @cached_property
    def _junctions(self) -> set[int]:
        """The nodes where three or more borders meet."""
        sides = {frozenset((row[0], row[-1])) for row in self._rows.values()}
        return {node for node, count in Counter(n for s in sides for n in s).items() if count > 2}

    @cached_property
    def _groups(self) -> dict[Step, tuple[str, ...]]:
        """The names of each step. A set of nodes names the boundary sides that it holds whole."""
        mesh, sides = self.mesh, np.array(list(self._rows))
        ends = np.sort(mesh.sides[sides, :2])
        weights = np.array([len(mesh.points), 1])
        held = [(n, np.isin(ends @ weights, np.sort(v) @ weights)) for n, v in mesh.lines.items()]
        outside = mesh.beyond[sides] < 0
        held += [(n, np.isin(ends, v).all(axis=1) & outside) for n, v in mesh.node_sets.items()]
        names: dict[Step, tuple[str, ...]] = defaultdict(tuple)
        for name, chosen in held:
            for step in (s for side in sides[chosen] for s in pairwise(self._rows[side])):
                names[step] += (name,) * (name not in names[step])
        return names

    @cached_property
    def _fitted_rows(self) -> list[tuple[list[int], list[Span]]]:
        """Fit the boundary, then each interface from one junction to the next."""
        points, midside = self.mesh.points.copy(), np.ones(len(self.mesh.points), dtype=bool)
        midside[self.mesh.sides[:, 0]] = False
        rows = [self._nodes(sides) for sides in (*self.loops, *self._interfaces())]
        size = float(norm(np.ptp(points[rows[0]], axis=0)))
        rounding = seen_rounding((points[row] for row in rows), self.mesh.rounding, size)
        found, done = [], set()
        for row in rows:
            if (row[0], row[1]) in done:
                continue
            done |= {*pairwise(row), *pairwise(row[::-1])}
            nodes, missing = (row[:-1], {}) if row[0] == row[-1] else (row, {len(row) - 1: None})
            pinned = np.isin(nodes, list(self._junctions))
            ring = NodeRing(points[nodes], rounding, midside[nodes], pinned, missing)
            found.append((nodes, fit(ring, smooth=self.smooth)))
            for span in found[-1][1]:
                # An interface must end on the curve, not on the rounded node beside it.
                points[_along(nodes, span)] = span.curve.points(span.parameters)
        return found

    @cached_property
    def _fitted(self) -> Mapping[Step, _OnSpan]:
        """Where each step, taken either way, lies on the fitted curves."""
        found: dict[Step, _OnSpan] = {}
        for nodes, spans in self._fitted_rows:
            for span in spans:
                steps = zip(pairwise(_along(nodes, span)), pairwise(span.parameters), strict=True)
                for (a, b), (s, t) in steps:
                    found[a, b], found[b, a] = _OnSpan(span, s, t), _OnSpan(span, t, s)
        return found

    def _interfaces(self) -> Iterator[list[int]]:
        """Yield the sides of each border between two materials, from one junction to the next."""
        for loop in (loop for loops in self._borders for loop in loops):
            starts = (self._rows[side][0] for side in loop)
            cuts = [i for i, node in enumerate(starts) if node in self._junctions] or [0]
            for first, last in pairwise([*cuts, cuts[0] + len(loop)]):
                if self.mesh.beyond[loop[first]] >= 0:
                    yield (loop + loop)[first:last]

    def _runs(self, loop: Sequence[int], stops: set[int]) -> list[list[Step]]:
        """Split a loop's steps where the curve or the names change, and at `stops`."""
        steps, fitted = list(pairwise(self._nodes(loop))), self._fitted
        cuts = [
            i
            for i, step in enumerate(steps)
            if step[0] in stops
            or fitted[step].span is not fitted[steps[i - 1]].span
            or fitted[step].start != fitted[steps[i - 1]].end
            or self._groups[step] != self._groups[steps[i - 1]]
        ]
        return [(steps + steps)[a:b] for a, b in pairwise([*cuts, cuts[0] + len(steps)])]

    def _curve(self, run: Sequence[Step], rival: bool) -> Curve:
        first, last = self._fitted[run[0]], self._fitted[run[-1]]
        curve = (rival and first.span.rival) or first.span.curve
        return curve.piece(float(first.start), float(last.end))

    @cached_property
    def _names(self) -> dict[Step, tuple[str, ...]]:
        """The groups of each step; on the boundary, also its edge's number and its loop's name."""
        creases = {
            nodes[i] for nodes, spans in self._fitted_rows for span in spans for i in span.creases
        }
        runs = [self._runs(loop, creases) for loop in self.loops]
        loops = [[Edge(self._curve(r, False), self._groups[r[0]]) for r in loop] for loop in runs]
        steps = {
            id(edge.curve): run
            for loop, edges in zip(runs, loops, strict=True)
            for run, edge in zip(loop, edges, strict=True)
        }
        edges = (edge for loop in numbered(in_order(loops)) for edge in loop)
        names = self._groups | {step: e.names for e in edges for step in steps[id(e.curve)]}
        for run in (run for loop in self.loops for run in self._runs(loop, set())):
            whole = joint_name([names[step][0] for step in run])
            for step in run:
                own, *others = names[step]
                names[step] = (whole, *[own] * (own in self.named and own != whole), *others)
        return names

    @cached_property
    def _stops(self) -> set[int]:
        """The nodes at which an edge must end."""
        rows = (list(pairwise(self._nodes(loop))) for loop in self.loops)
        pairs = (pair for row in rows for pair in pairwise([row[-1], *row]))
        return self._junctions | {b[0] for a, b in pairs if self._names[a] != self._names[b]}

    def shape(self, *, rival: bool = False) -> Composite:
        """Return the body on its best curves, or on their rivals.

        The border of a region also bears the name of every group of cells that holds all of it.
        """
        regions, interfaces, boundary = [], [], {}
        for piece, loops in zip(self._pieces, self._borders, strict=True):
            covering = [
                n
                for n in self.regions
                if np.isin(np.flatnonzero(piece), self.mesh.regions[n]).all()
            ]
            own = tuple(n for n in covering if n not in self.edge_groups)
            made = []
            for loop in loops:
                runs = self._runs(loop, self._stops)
                edges = [
                    Edge(self._curve(r, rival), (self._names[r[0]] + own) or ("interface",))
                    for r in runs
                ]
                made.append(tuple(edges))
                for run, edge in zip(runs, edges, strict=True):
                    if run[0] in self._on_boundary:
                        boundary[run[0]] = edge
                    else:
                        interfaces.append(edge)
            regions.append(Outline(tuple(made)))
        whole = [
            [boundary[s] for s in pairwise(self._nodes(loop)) if s in boundary]
            for loop in self.loops
        ]
        kinds = (0 if self.materials is None else int(self.materials[p][0]) for p in self._pieces)
        return Composite(
            tuple(in_order(whole)),
            tuple(regions),
            tuple(kinds),
            tuple(interfaces),
            tuple(self.points.items()),
            self.doubt,
        )

    @cached_property
    def _on_boundary(self) -> set[Step]:
        return {step for loop in self.loops for step in pairwise(self._nodes(loop))}

    @cached_property
    def edge_groups(self) -> list[str]:
        """The groups that name edges of this body."""
        return list(dict.fromkeys(name for names in self._groups.values() for name in names))

    @cached_property
    def spans(self) -> list[list[Span]]:
        """The lines and curves along each loop and each interface."""
        return [spans for _, spans in self._fitted_rows]

    @cached_property
    def doubt(self) -> float:
        """How far a spline lies from its rival at most; 0 if the nodes prove every curve."""
        gaps = [0.0]
        for span in (span for spans in self.spans for span in spans):
            if span.rival is not None:
                t = np.linspace(span.parameters[:-1], span.parameters[1:], 5)
                gaps.append(float(norm(span.curve.points(t) - span.rival.points(t)).max()))
        return max(gaps)

    def describe_curves(self) -> Iterator[str]:
        """Say which rows of nodes were taken for curves, and where there were too few to tell."""
        return describe_recovery(self.spans if self.smooth else (), drawn=False)


def _along(nodes: Sequence[int], span: Span) -> list[int]:
    return [nodes[index % len(nodes)] for index in range(span.first, span.last + 1)]


def check_shape(shape: Composite) -> None:
    """Raise `InputError` unless every region can be meshed."""
    try:
        for region in shape.regions:
            check_loops([[edge.curve for edge in loop] for loop in region.loops])
    except InputError as error:
        raise InputError(
            f"{error} (A crack, or cells that meet without sharing nodes, makes a slit. If curves "
            'were fitted where the part has none, set boundary = "faceted".)'
        ) from None
