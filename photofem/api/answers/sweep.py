"""The answer of `sweep`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.api.arguments import FileName, file_name
from photofem.api.observer import observer
from photofem.core.files import check_writable, write_file
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block
from photofem.explore.sweep import SweepRun
from photofem.report.exports.sweep_csv import is_our_csv, sweep_csv, sweep_rows
from photofem.report.figures.design_charts import Column, design_charts, read_columns
from photofem.report.pages.sweep import conclusions, design_table, sweep_record, sweep_report

_TABLE, _REPORT, _CHART = "sweep.csv", "report.html", "sweep.png"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Answer):
    """A case solved for many designs, of which `reused` were finished by an earlier run."""

    files = (_REPORT, _CHART)

    run: SweepRun
    reused: int
    title: str
    shown: Sequence[str]
    notes: Sequence[str] = ()

    def __len__(self) -> int:
        return self.run.plan.count

    @property
    def warnings(self) -> Sequence[str]:
        return [*self.run.summary.advice, *self.notes]

    @property
    def is_good(self) -> bool:
        """Whether every design that is possible has converged."""
        return self.run.summary.is_good

    def summary(self) -> Iterable[Block]:
        return [
            *conclusions(self.run, self._columns),
            "",
            design_table(self.run, self._columns, 30),
        ]

    @classmethod
    def check_folder(cls, out: FileName | None) -> None:
        super().check_folder(out)
        if out is not None:
            check_writable(table := Path(out, _TABLE), ours=is_our_csv(table))

    def save(self, out: FileName) -> list[Path]:
        """Write `sweep.csv`, `report.html` and `sweep.png` into `out`, and return their paths."""
        self.check_folder(folder := file_name("out", out))
        observer().wrote(paths := [self.save_table(folder), *self.save_charts(folder)])
        return paths

    def save_table(self, folder: Path) -> Path:
        """Write `sweep.csv`."""
        write_file(path := folder / _TABLE, sweep_csv(self.run), ours=is_our_csv(path))
        return path

    def save_charts(self, folder: Path) -> list[Path]:
        """Write the report and its first chart."""
        from photofem.report.figures.canvas import to_png
        from photofem.report.figures.charts import draw_chart

        report, first = folder / _REPORT, folder / _CHART
        with observer().working("Drawing the charts"):
            charts = design_charts(self.run.plan, self._columns)
            drawn = [(chart, to_png(draw_chart(chart))) for chart in charts]
            write_file(report, sweep_report(self.run, self.title, self._columns, drawn))
        if drawn:
            write_file(first, drawn[0][1])
        else:
            check_writable(first)
            first.unlink(missing_ok=True)  # an earlier sweep's would mislead
        return [report, first] if drawn else [report]

    @cached_property
    def _columns(self) -> list[Column]:
        return read_columns(self.run, self.shown)

    def _rows(self) -> Rows:
        rows = sweep_rows(self.run)
        header = next(rows)
        for row in rows:
            yield {k: math.nan if v is None else v for k, v in zip(header, row, strict=True)}

    def _record(self) -> dict[str, Any]:
        return sweep_record(self.run, self.reused)

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.pages import page

        return map(page.show, design_charts(self.run.plan, self._columns))
