"""`photofem.validate`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from photofem.api.arguments import FileName, several
from photofem.api.observer import observer
from photofem.core.errors import InputError, suggest
from photofem.studies import NAMES, run_study

if TYPE_CHECKING:
    from markupsafe import Markup

    from photofem.api.answers.verdicts import Validation
    from photofem.compare.study import Study

STUDIES = NAMES


def validate(
    studies: Iterable[str] | str | None = None,
    *more: str,
    details: bool = False,
    out: FileName | None = None,
) -> "Validation":
    """Check the solver against exact answers, and the papers against the solver.

    Args:
        studies: One name or several, from benchmarks, keyway-broach, round-broach, rack, rollers
            and wedge. By default all of them run, side by side.
        more: Further names.
        details: Whether the printed answer goes on from its table to each study's conclusions.
        out: A folder to write `results.json` and `report.html` to.

    Returns:
        The `conclusions` and `joint` verdicts of each study, and a row for each check in
        `to_frame()`. `is_good` says whether every verification passes; a validation that differs
        is a finding, not a fault.

    Example:
        >>> import photofem
        >>> found = photofem.validate("benchmarks")
        >>> found.is_good, set(found.to_frame()["verdict"])
        (True, {'passes'})
    """
    from photofem.api.answers.verdicts import Validation

    names = [*several(studies), *more]
    for name in names:
        if name not in NAMES:
            raise InputError(f"{name!r} is not a study. {suggest(str(name), NAMES)}")
    chosen, done = list(dict.fromkeys(names or NAMES)), {}
    Validation.check_folder(out)
    with observer().working("Running the studies", len(chosen)) as advance:
        for name, outcome in _run_all(chosen, draw=out is not None):
            done[name] = outcome
            advance()
    found, sections = zip(*(done[name] for name in chosen), strict=True)
    answer = Validation(found, sections, details)
    answer.deliver(out)
    return answer


def _run_all(names: list[str], draw: bool) -> Iterator[tuple[str, tuple["Study", "Markup | None"]]]:
    """Yield the studies as they finish: one in this process, several side by side."""
    from photofem.core.worker import Failure
    from photofem.explore.runners.pool import Pool

    if len(names) == 1:
        yield names[0], _run(names[0], draw)
        return
    # The later studies are the longer ones, and starting with them evens out the load.
    longest_first = sorted(names, key=NAMES.index, reverse=True)
    with Pool() as pool:
        for name, outcome in pool.run(partial(_run, draw=draw), longest_first):
            if isinstance(outcome, Failure):
                raise outcome.as_error(f"study {name}: ")
            yield name, outcome


def _run(name: str, draw: bool) -> tuple["Study", "Markup | None"]:
    """Run a study. If its section is drawn here, its fields need not leave the worker."""
    from photofem.api.answers.verdicts import section_of

    study = run_study(name)
    return (replace(study, exhibits=()), section_of(study)) if draw else (study, None)
