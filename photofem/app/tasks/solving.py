"""The long tasks: a solve, a sweep and the verdict on an experiment."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import photofem
from photofem.api.answers.base import Answer
from photofem.api.answers.solved import ShownResult
from photofem.api.editing.draft import Draft
from photofem.api.editing.field import field_layers, stored_scene
from photofem.api.editing.pages import evidence_of, sentences_of, tables_of
from photofem.api.observer import further_warnings
from photofem.app.tasks.opening import case_of
from photofem.app.uploads import role_of
from photofem.app.wording import for_the_page

_USUAL = "there are no [[probes]]"  # on the page that is how a part starts, and no warning
_POINT = "The part is not found in the photograph. Point it out below."
_POINT_AGAIN = (
    "The part does not fit at these points. Clear them and click again, or add a third point if "
    "the photograph shows the part from behind."
)


@lru_cache(2)
def answer_to(draft: Draft) -> Answer:
    """Return what the draft's command answers. It is kept for the report."""
    case = case_of(draft)
    if not draft.evidence:
        return ShownResult(photofem.solve(case), case.title or draft.name)
    if role_of(draft.evidence[0].name) == "table":
        return photofem.compare_readings(case, draft.evidence[0], **draft.hints)
    return photofem.measure(case, draft.evidence, **draft.hints)


def _in_words(answer: Answer) -> dict[str, Any]:
    lines = sentences_of(answer)
    warnings = (w[:1].upper() + w[1:] for w in further_warnings(answer, lines) if _USUAL not in w)
    return {
        "lines": list(map(for_the_page, lines)),
        "warnings": list(map(for_the_page, warnings)),
        "is_good": answer.is_good,
    }


def solve(draft: Draft, view: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `answer`, its `tables`, the `field` and the `probe`, and the stored `scene`."""
    answer = answer_to(draft)
    assert isinstance(answer, ShownResult)
    tables = [*tables_of(answer), *tables_of(replace(answer, in_full=True))]
    found = {"answer": _in_words(answer), "tables": list(map(vars, tables))}
    scene = stored_scene(answer.result)
    return found | {"scene": scene} | field_layers(scene, view)


def judge(draft: Draft) -> dict[str, Any]:
    """Return the verdict on an experiment, and whether its first photograph `wants_points`."""
    answer = answer_to(draft)
    words = _in_words(answer)
    is_pointed = "point" in draft.hints
    if wants_points := any(
        photo.wants_points or (is_pointed and photo.registration is None)
        for photo in getattr(answer, "photos", ())[:1]
    ):
        words["lines"].insert(0, _POINT_AGAIN if is_pointed else _POINT)
    details = for_the_page(evidence_of(answer))
    return {"answer": words, "details": details, "wants_points": wants_points}


def sweep(draft: Draft, key: str, values: str) -> dict[str, Any]:
    """Return a sweep in words, its chart and its table as `details`, and its `files`."""
    answer = photofem.sweep(case_of(draft), {key: values})
    return {**_in_words(answer), "details": evidence_of(answer), "files": _files(answer)}


def _files(answer: Answer) -> dict[str, str]:
    """Return the pages and the tables that an answer saves, by name."""
    with tempfile.TemporaryDirectory() as folder:
        answer.save(folder)
        paths = (path for path in Path(folder).iterdir() if path.suffix in (".html", ".csv"))
        return {path.name: path.read_bytes().decode() for path in paths}


def report(draft: Draft) -> str:
    """Return the draft's report."""
    return _files(answer_to(draft))["report.html"]
