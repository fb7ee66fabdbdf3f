"""What the page shows of a draft at once, without solving it."""

from typing import Any

from photofem import Case
from photofem.api.editing.draft import Draft, as_list, every
from photofem.api.editing.form import Form, place_reasons
from photofem.api.editing.layers import part_layer, sketch_layer
from photofem.api.editing.part import drawn_part
from photofem.app.tasks.opening import case_of, files_of
from photofem.app.wording import for_the_page
from photofem.core.errors import InputError

_NEXT_STEPS = {
    "body": "The file holds several bodies. Click the one that is your part.",
    "supports": "Click an edge where the part is held.",
    "loads": "Now click an edge that carries a load.",
}
_ASK_THICKNESS = "Give the part's thickness as model.thickness; until then it is 1 mm."
_UNFINISHED = ("loads: nothing loads", "geometry.body:")  # the next step says these better


def describe(draft: Draft, anchor: Draft, edited: str, is_experiment: bool) -> dict[str, Any]:
    """Return the `form`, the `reason` why the draft is impossible if it is, and its `part`.

    In an experiment the part is an outline to point at. Otherwise a drawing or a mesh also has
    what `remains` to be done to it, the `notes` on its file, and the edges `under` each of its
    supports and loads.
    """
    found: dict[str, Any] = {"reason": "", "remains": "", "notes": [], "part": None}
    case = None
    try:
        case = case_of(draft)
    except InputError as error:
        found["reason"] = str(error)
    found["is_possible"] = case is not None
    if draft.is_drawn and not is_experiment:
        try:
            found |= _describe_part(draft, case, found["reason"])
        except InputError as error:
            found["reason"] = found["reason"] or str(error)
    elif is_experiment and case:
        found["part"] = sketch_layer(case.sketch())
    found["reason"] = for_the_page(found["reason"])
    found["form"] = Form(draft, anchor, case).nodes()
    if found["remains"] and found["reason"].startswith(_UNFINISHED):
        found["reason"] = ""
    for node in every(found["form"]):
        if node["key"] == "material.fringe_value" and is_experiment:
            node["folded"] = False
        if node["key"] == "regions" and "offers" in node:
            node["offers"] = {name: {"name": "steel"} for name in found.pop("regions", ())}
    place_reasons(found["form"], found["reason"], edited)
    return found


def _describe_part(draft: Draft, case: Case | None, reason: str) -> dict[str, Any]:
    files_of(draft)
    part = drawn_part(draft.tables["geometry"], draft.folder)
    groups = {group: as_list(draft.at([group])) for group in ("supports", "loads")}
    sketch = case.sketch() if case and part.outline else part.sketch(*groups.values())
    if part.contents.faults and reason.startswith("geometry.file"):
        sketch = None
    lacks = [group for group, tables in groups.items() if not tables]
    if sketch is None:
        lacks = ["body"] * (part.outline is None and len(part.contents.bodies) > 1 and not case)
    under = {group: list(map(part.edges_under, tables)) for group, tables in groups.items()}
    notes = list(map(for_the_page, part.contents.notes))
    if draft.at(["model", "thickness"]) is None and draft.at(["model", "state"]) != "axisymmetric":
        notes.insert(0, _ASK_THICKNESS)
    return {
        "part": part_layer(part, sketch, under),
        "remains": _NEXT_STEPS[lacks[0]] if lacks else "",
        "notes": notes,
        "under": under,
        "regions": list(part.contents.regions),
    }
