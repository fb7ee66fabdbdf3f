"""How well the flat model stands for the round tool."""

from collections.abc import Sequence

from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus
from photofem.studies.broach_common.model import Model
from photofem.studies.broach_common.setup import RADII
from photofem.studies.words import span

_STEEL = {"model.state": "axisymmetric", "material.poisson_ratio": 0.3}
_CLOSE = 0.1  # a factor that is off by less serves a designer


def flat_against_round(models: Sequence[Model]) -> tuple[Table, tuple[str, str]]:
    """Solve each model as a steel body of revolution; return the factors and what they say."""
    rows, excess = [], dict[str, list[float]](pull=[], root=[])
    for model in models:
        solid = model.case.with_values(_STEEL).solve()
        for tooth in range(len(RADII)):
            cells = [model.label(tooth)]
            for name, found in excess.items():
                flat, real = (
                    result[f"fillet{tooth + 1}.{name}_concentration"]
                    for result in (model.result, solid)
                )
                found.append(flat.number / real.number - 1)
                cells += [
                    plus_minus(flat.value, flat.error),
                    plus_minus(real.value, real.error),
                    f"{found[-1]:+.0%}",
                ]
            rows.append(tuple(cells))
    columns = (
        "tooth",
        "core: flat",
        "round",
        "flat is off by",
        "root: flat",
        "round",
        "flat is off by",
    )
    caption = (
        "Each factor is the peak over its own body's nominal stress: the whole pull over the "
        "core's area, and the cantilever formula with the tip's circumference for the thickness."
    )
    table = Table("The flat model against the round tool", columns, tuple(rows), caption)
    return table, real_tool_conclusion(excess["pull"], excess["root"])


def real_tool_conclusion(core: Sequence[float], root: Sequence[float]) -> tuple[str, str]:
    """Say whether the flat model's factors hold for the tool, given how far they are off."""
    carry = "carry" if max(map(abs, (*core, *root))) < _CLOSE else "do not carry"
    return (
        f"The flat model's factors {carry} over to the round tool.",
        "Against an axisymmetric solve, the flat model's concentration factors are off by "
        f"{span(core, '+z.0%')} on the core's nominal stress, and by {span(root, '+z.0%')} on the "
        "root's.",
    )
