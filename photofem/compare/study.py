"""What a study, or a comparison with the user's readings, has to report."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from photofem.cases.base import Result
from photofem.compare.checks import Check
from photofem.compare.joint.verdicts import JointVerdict
from photofem.core.plain_data.charts import Chart
from photofem.core.plain_data.tables import Table


@dataclass(frozen=True)
class Input:
    """An input of a study: its value or range in words, and where that comes from."""

    name: str
    value: str
    origin: Literal["published", "derived", "assumed"]
    basis: str


@dataclass(frozen=True)
class Exhibit:
    """A solved case that the report shows: its sketch, stress field and convergence."""

    title: str
    result: Result


@dataclass(frozen=True)
class Headline:
    """A study's row in the table that opens every output. Each cell is a sentence or two."""

    paper: str
    claim: str
    finding: str
    certainty: str


@dataclass(frozen=True)
class Study:
    """A report's section. Every number in its sentences is computed, never typed in.

    `conclusions` go on from the `headline`. `findings` lists what does not follow in the source.
    `joint` holds the verdicts on the groups of checks that are judged together.
    """

    name: str
    title: str
    source: str
    conclusions: tuple[str, ...]
    checks: tuple[Check, ...]
    exhibits: tuple[Exhibit, ...] = ()
    figures: tuple[Chart | Table, ...] = ()
    findings: tuple[str, ...] = ()
    inputs: tuple[Input, ...] = ()
    joint: tuple[JointVerdict, ...] = ()
    headline: Headline | None = None

    @property
    def groups(self) -> dict[str, list[Check]]:
        """The checks by group, in order."""
        groups: dict[str, list[Check]] = {}
        for check in self.checks:
            groups.setdefault(check.group or check.kind.capitalize(), []).append(check)
        return groups

    @property
    def chief_groups(self) -> dict[str, list[Check]]:
        """The groups that were judged together, or else the first; and any with a fault."""
        groups = self.groups
        chief = [joint.group for joint in self.joint] or list(groups)[:1]
        return {t: g for t, g in groups.items() if t in chief or not all(c.is_sound for c in g)}

    @property
    def other_groups(self) -> dict[str, list[Check]]:
        """The groups that are not chief."""
        chief = self.chief_groups
        return {title: checks for title, checks in self.groups.items() if title not in chief}

    @property
    def chief_table(self) -> Table | None:
        """The first of the `figures`, if it is a table: the causes behind a joint verdict."""
        first = self.figures[0] if self.figures and self.joint else None
        return first if isinstance(first, Table) else None

    @property
    def statements(self) -> tuple[str, ...]:
        """The headline's finding, and then the conclusions."""
        return (self.headline.finding, *self.conclusions) if self.headline else self.conclusions

    @property
    def is_sound(self) -> bool:
        """Whether every verification passes and every compared quantity converged."""
        return all(check.is_sound for check in self.checks)


def tally(checks: Iterable[Check]) -> str:
    """Count the verdicts in words, such as "5 agree, 1 differs". Fitted rows have none."""
    counts: Counter[str] = Counter("used in a fit" if c.fitted else c.verdict for c in checks)
    plurals = {
        "agrees": "agree",
        "differs": "differ",
        "inconclusive": "inconclusive",
        "passes": "pass",
        "fails": "fail",
        "used in a fit": "used in a fit",
    }
    return ", ".join(
        f"{n} {one if n == 1 else many}" for one, many in plurals.items() if (n := counts[one])
    )
