"""Cases on a shape whose curves were recovered from the points of a file."""

import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, Self

from photofem.cases.base import Result
from photofem.cases.sections.model import ModelSection
from photofem.core.errors import InputError, listed
from photofem.core.quantity import Quantity
from photofem.geometry.recovery.fitting import Span
from photofem.kinds.own.case import OwnShapeCase
from photofem.kinds.own.shape_error import Blur, widened

_FINER = 0.25  # of the tolerance


class RecoveredShapeCase(OwnShapeCase):
    """A part whose curves may have been recovered from the points of a file."""

    @abstractmethod
    def recovered_spans(self) -> Sequence[Sequence[Span]]:
        """Return the lines and curves that were laid along the file's points."""

    @property
    def edge_numbers(self) -> frozenset[str]:
        """The edges that the case names by number, in whichever of its tables."""
        return frozenset(re.findall(r"edge\d+[-\d_]*", str(self.to_data())))

    def warnings(self) -> tuple[str, ...]:
        """Point out the loads and supports that `near` puts on many of the file's facets."""
        acting = [load.on for load in self.problem.edge_loads]
        acting += [support.on for support in self.problem.supports]
        names = dict.fromkeys(name for on in acting for name in on).keys() - self.edge_numbers
        spread = sorted(name for name in names if re.fullmatch(r"edge\d+-\d+", name))
        note = (
            f"a load or a support acts on all of {listed(spread, 4)}, since those facets are one "
            "edge. To choose only some of them, name them by their numbers."
        )
        return (note,) * bool(spread) + super().warnings()

    @cached_property
    def keys_on_part(self) -> dict[str, Any]:
        """The case's tables, with every position in mm on the part."""
        return {name: getattr(self, name) for name in type(self).model_fields}

    @cached_property
    def copied_as(self) -> Literal["rival", "finer"] | None:
        """Why this copy of a case is solved: on the cruder curves, or to a finer tolerance."""
        return None

    def assessed(self, result: Result) -> Result:
        """Widen the errors by the doubt in the shape."""
        if self.copied_as:
            return result
        spans = [span for spans in self.recovered_spans() for span in spans if span.blur]
        return super().assessed(self._with_doubt(result, spans) if spans else result)

    def _with_doubt(self, result: Result, spans: Sequence[Span]) -> Result:
        has_rival, blur = any(span.rival is not None for span in spans), Blur(spans)
        wide = widened(result, self._solve_copy("rival") if has_rival else result, blur)
        # The solve may have used up a tolerance that would leave room for the shape too.
        tipped = [name for name, own in result.items() if own.is_good and not wide[name].is_good]
        if any(wide[name].bound - result[name].bound < 2 * result[name].bound for name in tipped):
            finer = self._solve_copy("finer", _FINER)
            if finer and all(finer.get(n, q).is_good for n, q in result.items() if q.is_good):
                rival = self._solve_copy("rival", _FINER) if has_rival else finer
                # The copy has been judged already, and its warnings would be given twice.
                solved = ("quantities", "fields", "steps", "profiles")
                finer = replace(result, **{key: getattr(finer, key) for key in solved})
                return widened(finer, rival, blur)
        return wide

    def twin(self, **tables: Any) -> Self:
        """The copy shares what was read from the file."""
        copy = super().twin(**self.keys_on_part | tables)
        vars(copy).update({k: v for k, v in vars(self).items() if k in ("drawing", "body")})
        return copy

    def peaks_in(self, model: ModelSection) -> Mapping[str, Quantity]:
        return {} if self.copied_as else self.twin(model=model, fatigue=None).solve()

    def _solve_copy(self, purpose: Literal["rival", "finer"], share: float = 1) -> Result | None:
        """Solve a copy to a `share` of the tolerance, at the case's own hot spots."""
        model = self.model.model_copy(update={"tolerance": share * self.model.tolerance})
        vars(copy := self.twin(model=model))["copied_as"] = purpose
        try:
            return copy.solve_or_raise()
        except InputError:
            return None
