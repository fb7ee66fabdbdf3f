"""`photofem.optimize`. It starts its workers before the heavy imports, so that those overlap."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from photofem.api.arguments import (
    TIMEOUT,
    CaseSource,
    FileName,
    Settings,
    check_workers,
    open_case,
    several,
    whole_number,
)
from photofem.api.observer import observer
from photofem.api.sweep import warm_pool
from photofem.core.errors import InputError, naming
from photofem.core.limits import SEARCH_STEPS

if TYPE_CHECKING:
    from photofem.api.answers.optimization import Optimization
    from photofem.explore.variables import Varied


def optimize(
    case: CaseSource,
    vary: "Varied",
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    subject_to: Iterable[str] | str | None = None,
    over: "Varied | None" = None,
    steps: int = 300,
    jobs: int | None = None,
    timeout: float = TIMEOUT,
    set: Settings = None,
    out: FileName | None = None,
) -> "Optimization":
    """Find the best design within bounds and constraints, and confirm it on a finer solve.

    Args:
        case: A case, or the path of a case file.
        vary: The bounds of each key, as in `{"geometry.back_radius": (4, 12)}`.
        minimize: The quantity, or varied key, to lower. With * for any text, the worst that fits.
            By default it is `worst.peak_stress`; or the tool's, if there is a [tool].
        maximize: The one to raise instead.
        subject_to: One constraint or several, as in "fillet1.peak_stress<=9". The limit `start` is
            the value in the case as given.
        over: Judge a design by its worst under these values, given as for a sweep.
        steps: The most steps of the search.
        jobs: How many processes to use. By default there is one for each core.
        timeout: Give up on a design after this many seconds.
        set: Keys to replace first, as in `{"geometry.depth": 10}`.
        out: A folder to write `optimum.json` and `report.html` to, with the best design as the
            case `optimum.toml` and the drawing `optimum.dxf`.

    Returns:
        The best `design`, its `case`, its `objective` and its `gain` over the case as given.
        `is_good` says whether it meets the constraints and is confirmed.

    Example:
        >>> import photofem
        >>> plate, sizes = photofem.template("holed-plate"), {"geometry.hole_diameter": (5, 15)}
        >>> photofem.optimize(plate, sizes, minimize="hole.peak_stress").design
        {'geometry.hole_diameter': 5.0}
    """
    check_workers(jobs, timeout)
    steps = whole_number("steps", steps, 1, SEARCH_STEPS)
    if minimize is not None and maximize is not None:
        raise InputError("give one of --minimize and --maximize, with the name of a quantity.")
    if isinstance(vary, Mapping):  # here a list of two can only mean bounds
        vary = {key: v if isinstance(v, str) else tuple(several(v)) for key, v in vary.items()}
    with warm_pool(jobs, timeout) as pool:
        from photofem.api.answers.optimization import Optimization
        from photofem.cases.worst import TENSION, TOOL
        from photofem.explore.designs import Plan
        from photofem.explore.optimization.goals import Goal
        from photofem.explore.optimization.optimum import find_optimum
        from photofem.explore.optimization.task import Task
        from photofem.explore.variables import read_variables

        opened = open_case(case, set)
        if minimize is None and maximize is None:
            minimize = TOOL * (getattr(opened.case, "tool", None) is not None) + TENSION
        objective = Goal(str(minimize or maximize or ""), 1 if maximize is None else -1)
        goals = (objective, *(Goal.constraint(str(text)) for text in several(subject_to)))
        with naming(opened.path):
            over = () if over is None else over
            conditions = Plan(read_variables(opened.case, over, opened.folder, "--over"))
            if not (variables := read_variables(opened.case, vary, spans=True)):
                raise InputError("vary: give at least one key with its bounds.")
            task = Task(opened.case, variables, goals, conditions)
        Optimization.check_folder(out)
        with naming(opened.path), observer().working("Searching") as advance:
            optimum = find_optimum(task, pool, steps, advance)
    answer = Optimization(task, optimum, opened.title)
    answer.deliver(out)
    return answer
