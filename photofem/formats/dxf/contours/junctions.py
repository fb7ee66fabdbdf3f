"""What the curves that meet at a junction say about which of them is only a mark."""

from collections import Counter
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely

from photofem.core.arrays import Floats
from photofem.formats.dxf.contours.network import Network, chains, envelopes, faces
from photofem.geometry.curves import cross, dot, norm
from photofem.geometry.graphs import components

_IN_LINE = -0.9994  # the cosine of 178°

Chain = list[int]


class Junctions(Network):
    """Tests on the chains of a network whose edges all lie on closed loops."""

    @cached_property
    def _faces(self) -> list[list[int]]:
        return faces(self)

    @cached_property
    def _face_of(self) -> dict[int, list[int]]:
        return {half: face for face in self._faces for half in face}

    @cached_property
    def loops(self) -> list[list[int]]:
        """The clockwise loops round each group of joined edges."""
        return envelopes(self, self._faces)

    @cached_property
    def _outer_halves(self) -> set[int]:
        return {half for loop in self.loops for half in loop}

    @cached_property
    def outer_nodes(self) -> set[int]:
        """The nodes on the outside of each group."""
        return set(map(self.node, self._outer_halves))

    @cached_property
    def chains(self) -> list[Chain]:
        """The chains between two different junctions."""
        return [c for c in chains(self) if self.node(c[0]) != self.node(c[-1] ^ 1)]

    def crossing_lines(self) -> list[Chain]:
        """Return straight chains without which no two chains of a group cross.

        Contours do not cross. Of two straight chains, the one more like a mark is returned.
        """
        runs = [c for c in chains(self) if len(self.leaving[self.node(c[0])]) > 2]
        group = components(self.nodes, int(self.nodes.max()) + 1)
        lines = np.array([shapely.linestrings(self.points(run)) for run in runs], dtype=object)
        chosen: set[int] = set()
        for a, b in shapely.STRtree(lines).query(lines, "crosses").T.tolist():
            if {a, b} & chosen or group[self.node(runs[a][0])] != group[self.node(runs[b][0])]:
                continue
            shared = (h for h in _ends(runs[a]) if self.node(h) in map(self.node, _ends(runs[b])))
            ends = shapely.MultiPoint([self.points([half])[0] for half in shared])
            meetings = shapely.points(shapely.get_coordinates(lines[a] & lines[b]))
            if shapely.dwithin(meetings, ends, 0.03 * shapely.length(lines[[a, b]]).min()).all():
                continue  # they only overshoot a junction
            ranks = [
                (self.is_foreign(runs[i]), self.stops(runs[i]), lines[i].length, i)
                for i in (a, b)
                if self.is_straight(runs[i])
            ]
            chosen.update(rank[-1] for rank in sorted(ranks)[-1:])
        return [runs[index] for index in sorted(chosen)]

    def run_on(self, lines: list[Chain]) -> list[Chain]:
        """Return straight chains with those that carry them on through each crossroads."""
        starting = {end: chain for chain in self.chains for end in _ends(chain)}
        found = list(lines)
        seen = {chain[0] for chain in found}
        for chain in found:
            for end in _ends(chain):
                others = self._beside(end)
                for half in others if len(others) == 3 else ():
                    onward, across = starting.get(half), [h for h in others if h != half]
                    is_crossroads = self._smooth(end, half) and self._smooth(*across)
                    if is_crossroads and onward and onward[0] not in seen:
                        seen.add(onward[0])
                        found += [onward] * (self.is_straight(onward) and not self.is_outer(onward))
        return found

    def _heading(self, half: int) -> Floats:
        """Return the direction in which a half starts."""
        tangent: Floats = self.edges[half // 2].curve.end_tangents[half % 2]
        return -tangent if half % 2 else tangent

    def is_outer(self, chain: Chain) -> bool:
        """Say whether a chain is on the outside of its group."""
        return not self._outer_halves.isdisjoint((chain[0], chain[0] ^ 1))

    def is_straight(self, chain: Chain) -> bool:
        """Say whether a chain is one straight line."""
        offsets = (points := self.points(chain)) - points[0]
        return bool(np.abs(cross(offsets, offsets[-1])).max() < 1e-3 * norm(offsets[-1]) ** 2)

    def stops(self, chain: Chain) -> bool:
        """Say whether no curve carries a chain on smoothly at either end."""
        return not any(self._smooth(end, h) for end in _ends(chain) for h in self._beside(end))

    def stops_at_outside(self, chain: Chain) -> bool:
        """Say whether a chain reaches the outside of its group, and does not run on along it."""
        return any(
            self.node(end) in self.outer_nodes
            and not any(self._smooth(end, h) and self.is_outer([h]) for h in self._beside(end))
            for end in _ends(chain)
        )

    def abuts(self, chain: Chain) -> bool:
        """Say whether each end of a chain is on a curve that passes smoothly by."""
        return all(
            any(self._smooth(*pair) for pair in combinations(self._beside(end), 2))
            for end in _ends(chain)
        )

    def is_foreign(self, chain: Chain) -> bool:
        """Say whether each end is on a contour of another layer, colour or polyline."""
        own = {name for half in chain for name in self.edges[half // 2].names}
        for end in _ends(chain):
            others = self._beside(end)
            pens = Counter(name for h in others for name in self.edges[h // 2].names)
            passing = {name for name, count in pens.items() if count > 1} - own
            rivals = {name for name in own if 0 < pens[name] < len(others)}
            # Of two pens that both pass the junction, one that closes its contours prevails.
            if not passing or (rivals and (passing <= self._open_pens or rivals - self._open_pens)):
                return False
        return True

    @cached_property
    def _open_pens(self) -> set[str]:
        """The layers, colours and entities whose curves have a loose end among themselves."""
        pairs = zip(self.edges, self.nodes.tolist(), strict=True)
        ends = Counter((name, node) for edge, pair in pairs for name in edge.names for node in pair)
        return {name for (name, _), count in ends.items() if count == 1}

    def pocket(self, chain: Chain) -> Chain:
        """Return the far side of the area behind an outer chain, if no other way leads out."""
        inner = [h ^ 1 for h in chain[::-1]] if chain[0] in self._outer_halves else chain
        face = self._face_of[inner[0]]
        first = face.index(inner[0])
        rest = (face[first:] + face[:first])[len(inner) :]
        leaks = self.is_outer(rest) or any(self.node(h) in self.outer_nodes for h in rest[1:])
        return [] if leaks else rest

    def _beside(self, half: int) -> list[int]:
        return [other for other in self.leaving[self.node(half)] if other != half]

    def _smooth(self, first: int, second: int) -> bool:
        return bool(dot(self._heading(first), self._heading(second)) < _IN_LINE)


def _ends(chain: Chain) -> tuple[int, int]:
    """Return the halves that lead into a chain from its two junctions."""
    return chain[0], chain[-1] ^ 1
