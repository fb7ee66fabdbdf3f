"""The answer of `optimize`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.cases.base import Case
from photofem.cases.fringes import report_fringes
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block
from photofem.core.quantity import Quantity
from photofem.explore.optimization.findings import Optimum
from photofem.explore.optimization.task import Task
from photofem.explore.variables import show_design, with_design
from photofem.report.pages import optimum as report


@dataclass(frozen=True, eq=False, repr=False)
class Optimization(Answer):
    """The best design that a search found."""

    files = ("optimum.json", "report.html", "optimum.toml", "optimum.dxf")

    task: Task
    optimum: Optimum
    title: str

    @property
    def design(self) -> dict[str, Any]:
        """The best value of each varied key."""
        return dict(self.optimum.design)

    @property
    def case(self) -> Case:
        """The case with those values."""
        return with_design(self.task.case, self.design)

    @property
    def objective(self) -> Quantity:
        """What was lowered or raised, in the best design."""
        return self.optimum.standings[0].optimum

    @property
    def gain(self) -> Quantity:
        """How much better that is than in the case as given, in per cent."""
        return self.optimum.standings[0].gain

    @property
    def warnings(self) -> Sequence[str]:
        return report.advice(self.optimum)

    @property
    def is_good(self) -> bool:
        """Whether the search came to rest on a confirmed design that meets the constraints."""
        return self.optimum.is_good

    def summary(self) -> Iterator[Block]:
        yield from report.conclusions(self.optimum, self.task.case)
        for table in report.tables(self.optimum, self.task.variables):
            yield from ("", table)

    def _rows(self) -> Rows:
        def row(
            name: str, given: object, best: float, error: float, unit: str
        ) -> dict[str, object]:
            given = given if isinstance(given, int | float) else math.nan
            return {"name": name, "as_given": given, "best": best, "error": error, "unit": unit}

        for v in self.task.variables:
            yield row(v.key, self.optimum.own_values[v.key], self.design[v.key], 0.0, v.unit)
        for s in self.optimum.standings:
            if str(s.goal) not in self.design:
                yield row(
                    str(s.goal), s.start.number, s.optimum.number, s.optimum.bound, s.goal.unit
                )

    def _record(self) -> dict[str, Any]:
        return report.optimum_record(self.optimum)

    def _contents(self) -> Sequence[str | bytes]:
        """Both designs are drawn under the condition that is worst for the best one."""
        from photofem.report.exports.design_files import to_dxf, to_toml

        condition, designs = self.optimum.worst_condition, {}
        under = f", at {show_design(condition)}" if condition else ""
        for name, design in (("best", self.design), ("as given", {})):
            result = with_design(self.task.case, {**design, **condition}).solve()
            designs[name + under] = result, report_fringes(result)
        page = report.optimum_report(self.optimum, self.task.variables, self.title, designs)
        return self.to_json(), page, to_toml(self.case), to_dxf(self.case)

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.pages import page

        charts = map(page.show, report.charts(self.optimum))
        return [report.change_picture(self.task.case, self.case), *charts]
