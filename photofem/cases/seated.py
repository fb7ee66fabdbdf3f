"""Cases of one body whose problem may have pins, or seats that only push."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import cast

from photofem.cases.base import Result
from photofem.cases.fields.contact_lines import ContactLine
from photofem.cases.static import StaticCase
from photofem.core.errors import InputError
from photofem.core.rounding import brief
from photofem.fem.contact.active_set import ContactNotConvergedError
from photofem.fem.contact.refinement import unsolved
from photofem.fem.contact.seated.estimates import pin_estimates, with_border_doubt
from photofem.fem.contact.seated.field import SeatedField
from photofem.fem.contact.seated.grading import SCOUT_ORDER, affordable, border_places
from photofem.fem.contact.seated.parts import Pin, contacts_of, pins_of
from photofem.fem.contact.seated.solve import solve_seated
from photofem.fem.estimate import Estimates
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import ORDERS, Solution, Spot, first_field, solve_problem
from photofem.fem.problem import Problem, Support
from photofem.fem.singularities import Singularity
from photofem.geometry.meshing.mesh import Mesh


class SeatedCase(StaticCase):
    """With a `Seat` or a `Pin` in its problem it is solved by contact, and else as it stands."""

    def check(self) -> None:
        super().check()
        if not contacts_of(self.problem):
            return
        if self.model.state == "solid":
            raise InputError(
                "model.state = 'solid': contact is solved only in the plane. Use 'plane-stress' or "
                "'plane-strain'; or put a bearing load in place of a pin, and hold the edge in "
                "place of a contact support (on a broach, load.guide = 'held')."
            )
        if self.model.state not in ("plane-stress", "plane-strain"):
            raise InputError(
                f"model.state = {self.model.state!r}: a pin or a contact support needs "
                "'plane-stress' or 'plane-strain'."
            )
        self._check_edges()
        self._check_cycle()

    def _check_edges(self) -> None:
        problem = self.problem
        others: list[Support | Pin] = [*problem.supports, *pins_of(problem)]
        for part in contacts_of(problem):
            edges = problem.outline.named(part.on)
            for other in others:
                if other is not part and any(edge.is_named(other.on) for edge in edges):
                    raise InputError(
                        f"supports: {part.name} and {other.name} are on the same edge. An edge "
                        "with a pin or a contact support can have no other; hold a point of it, "
                        "or another edge."
                    )

    def _check_cycle(self) -> None:
        """Refuse a cycle whose lower end is not a multiple of the solved state.

        A body that is drawn over its seat slips everywhere, so that friction keeps the proportion.
        """
        if self.fatigue is None or not (ratio := self.fatigue.cycle_ratio):
            return
        pins, parts = pins_of(self.problem), contacts_of(self.problem)
        if ratio < 0:
            cause, allowed = "a reversed load presses other places of a contact", "0 or more"
        elif any(pin.clearance for pin in pins) or any(
            p.friction and (isinstance(p, Pin) or not any(p.drag)) for p in parts
        ):
            cause, allowed = "with a clearance or friction, contact is not linear", "0"
        else:
            return
        raise InputError(
            f"fatigue.cycle_ratio = {ratio:g}: {cause}, so the stress at the other end of the "
            f"cycle is not {ratio:g} times this one. Allowed: {allowed}."
        )

    def solve_field(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> Field:
        solver = solve_seated if contacts_of(problem) else super().solve_field
        return solver(problem, mesh, order, singularities)

    @cached_property
    def border_places(self) -> Sequence[Spot]:
        """Small elements where the contacts end, or start to slip."""
        if not contacts_of(self.problem):
            return ()
        hooks = self.model.accuracy, self.mesher(), self.solve_field
        return border_places(
            lambda spots: cast(SeatedField, first_field(self.problem, SCOUT_ORDER, *hooks, spots)),
            self.model.tolerance,
        )

    def fine_places(self) -> Sequence[Spot]:
        return self.border_places

    def converge(self, measure: Callable[[Field], Estimates]) -> Solution:
        if not contacts_of(self.problem):
            return super().converge(measure)
        hooks = affordable(self.problem, self.mesher()), self.solve_field, self.fine_places()
        return solve_problem(self.problem, measure, self.model.accuracy, *hooks, ORDERS)

    def estimates(self, field: Field) -> Estimates:
        found = super().estimates(field)
        if isinstance(field, SeatedField):
            return with_border_doubt(field, found) | pin_estimates(field)
        return found

    def first_lines(self, result: Result) -> list[str]:
        lines = super().first_lines(result)
        pins = [pin.name for pin in pins_of(self.problem) if f"{pin.name}.half_angle" in result]
        if not pins:
            return lines
        name = max(pins, key=lambda name: result[f"{name}.peak_pressure"].number)
        subject = "The pin" if len(pins) == 1 else f"Of the pins, {name} bears hardest. It"
        return [
            *lines,
            f"{subject} presses on {brief(result[f'{name}.half_angle'].times(2))} of its hole, "
            f"with up to {brief(result[f'{name}.peak_pressure'])}.",
        ]

    def solve(self) -> Result:
        try:
            return self.solve_or_raise()
        except ContactNotConvergedError as error:
            failure = unsolved(error, [self.problem])
            return Result(self, failure.quantities, failure.fields)

    def solve_or_raise(self) -> Result:
        """Solve, or raise `ContactNotConvergedError`, as a solve within another one must."""
        result = super().solve()
        if not isinstance(field := result.fields[0], SeatedField):
            return result
        lines = (
            ContactLine(each.face.part.name, t.points[0], t.pressure, t.shear, t.slipping, False)
            for each in field.faces
            for t in [each.tractions]
        )
        return replace(result, contacts=tuple(lines))
