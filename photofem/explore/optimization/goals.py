"""What an optimisation asks for: a quantity to lower or raise, and limits on others."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from photofem.cases.schema import Number
from photofem.core.errors import InputError
from photofem.core.quantity import Quantity
from photofem.explore.designs import Outcome
from photofem.explore.quantities import matching

START = "start"
"""As a limit: the quantity's value in the case as given."""

_CONSTRAINT = re.compile(r"(.+?)\s*(<=?|>=?|≤|≥)\s*([^<>=\s][^<>=]*)", re.S)


@dataclass(frozen=True)
class Goal:
    """Quantities that should be low (`sign` 1) or high (-1). The worst of them counts.

    With `limit_text` it is a constraint. `bound_to` finds the `names`, `unit` and `limit`.
    """

    pattern: str
    sign: int
    limit_text: str = ""
    names: tuple[str, ...] = ()
    unit: str = ""
    limit: float = 0.0

    @classmethod
    def constraint(cls, text: str) -> "Goal":
        """Read a constraint.

        >>> goal = Goal.constraint("fillet1.peak_stress <= 120 kgf/cm2")
        >>> goal.pattern, goal.sign, goal.limit_text
        ('fillet1.peak_stress', 1, '120 kgf/cm2')
        """
        if (found := _CONSTRAINT.fullmatch(text.strip()[:500])) is None:
            raise InputError(
                f"--subject-to {text}: write QUANTITY<=LIMIT or QUANTITY>=LIMIT, in quotes. "
                f"The limit is a number, or the word {START}."
            )
        return cls(found[1], 1 if found[2][0] in "<≤" else -1, found[3])

    def __str__(self) -> str:
        limit = f" {'<=' if self.sign > 0 else '>='} {self.limit_text}"
        return self.pattern + (limit if self.limit_text else "")

    def bound_to(self, start: Sequence[Outcome]) -> "Goal":
        """Return the goal with its quantities and limit, from the outcomes of the case as given."""
        quantities = start[0].quantities
        names = tuple(matching(self.pattern, quantities))
        if len(units := {quantities[name].unit for name in names}) > 1:
            raise InputError(f"{self.pattern} fits quantities in different units. Narrow it.")
        goal = replace(self, names=names, unit=units.pop())
        if self.limit_text == START:
            if not (worst := goal.worst(start)).is_good:
                raise InputError(f"{self}: it is {worst.status} at the start. Give a number.")
            return replace(goal, limit=worst.number)
        try:
            return replace(goal, limit=Number(goal.unit).read(self.limit_text or 0))
        except ValueError as error:
            raise InputError(f"--subject-to {self}: {error} Or write {START}.") from None

    def quantities(self, outcomes: Sequence[Outcome]) -> list[Quantity]:
        """Return each of the goal's quantities in each outcome."""
        return [
            outcome.quantities.get(name)
            or Quantity(None, None, self.unit, "unconverged", outcome.reason or f"no {name}.")
            for outcome in outcomes
            for name in self.names
        ]

    def worst(self, outcomes: Sequence[Outcome]) -> Quantity:
        """Return the worst quantity, with a bar that allows for another being the worst."""
        quantities = self.quantities(outcomes)
        if unusable := [q for q in quantities if not q.is_good]:
            return replace(unusable[0], value=None, error=None)
        worst = max(quantities, key=lambda q: self.sign * q.number)
        error = max(self.sign * (q.number - worst.number) + q.bound for q in quantities)
        return replace(worst, error=error, status="converged" if error else "exact")
