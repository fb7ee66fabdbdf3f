"""From templates and files to drafts. A draft reads no file but those in its own folder."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import photofem
from photofem.api.editing.draft import Draft
from photofem.api.editing.part import drawn_part
from photofem.api.editing.tables import (
    file_keys,
    file_tables,
    for_editing,
    included_files,
    template_tables,
)
from photofem.app.uploads import plain_name, role_of
from photofem.core.errors import InputError, listed

_SAMPLE = re.compile(r"sample:[\w-]+\.\w+")
_INDEXES = (".xdmf", ".xmf", ".pvtu", ".pvtp")


def case_of(draft: Draft) -> photofem.Case:
    """Check a draft, and return its case."""
    files_of(draft)
    return photofem.build_case(draft.tables, draft.folder)


def files_of(draft: Draft) -> list[Path]:
    """Return the files that a draft names, having checked that each is one of its own."""
    if "folder" in draft.tables:
        raise InputError("folder: the app reads only the files that were dropped on it.")
    files = []
    for name in map(draft.at, file_keys(draft.tables)):
        if not isinstance(name, str) or not _SAMPLE.fullmatch(name):
            own = {file.name: file for file in draft.folder.iterdir() if file.is_file()}
            if not isinstance(name, str) or name not in own:
                raise InputError(
                    f"the case names the file {name}, which the app does not have. Drop that file "
                    "on the page first, or together with the case."
                )
            files.append(own[name])
    return files


def from_template(name: str, folder: Path) -> Draft:
    """Return the draft of a template."""
    return _drafted(template_tables(name), folder, name)


def from_named_file(path: Path, folder: Path) -> dict[str, Any]:
    """Open the file that was named at the start, as `from_drop` would. It may name any other."""
    sources = [path]
    if role_of(path.name) == "case":
        routes = file_keys((written := Draft(file_tables(path))).tables)
        names = [str(written.at(route)).replace("\\", "/") for route in routes]
        sources += [path.parent / name for name in names if not _SAMPLE.fullmatch(name)]
    for source in sources:
        copies = {source: plain_name(source.name)}
        copies |= {f: str(f.relative_to(source.parent)) for f in included_files(source)}
        for file, name in copies.items():
            if not file.is_file():
                raise InputError(f"{file}: no such file. Check the path.")
            try:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, folder / name)
            except OSError as error:
                raise InputError(f"{file}: cannot be read: {error.strerror}.") from None
    return _sorted_out(folder, [plain_name(path.name)])


def from_drop(folder: Path, names: Sequence[str]) -> dict[str, Any]:
    """Return the `case`, the draft of a new `shape` and the `evidence` among dropped files."""
    for name in names:
        _refuse_links(folder / name)
    return _sorted_out(folder, names)


def _sorted_out(folder: Path, names: Sequence[str]) -> dict[str, Any]:
    meshes = [folder / name for name in names if role_of(name) == "mesh"]
    included = {file.name for mesh in meshes for file in included_files(mesh)}

    def those(*roles: str) -> list[str]:
        return [name for name in names if role_of(name) in roles and name not in included]

    cases, shapes, tables = those("case"), those("drawing", "mesh"), those("table")
    for group in (cases, [] if cases else shapes, tables, tables and tables + those("photograph")):
        if len(group) > 1:
            raise InputError(f"{listed(group, 4)}: drop one of these at a time.")
    found: dict[str, Any] = {"evidence": [folder / name for name in those("photograph", "table")]}
    if cases:
        found["case"] = _drafted(file_tables(folder / cases[0]), folder, Path(cases[0]).stem)
    elif shapes:
        if shapes[0].lower().endswith(".zip"):
            raise InputError(f"{shapes[0]}: unpack it, and drop its files together.")
        kind = "dxf" if role_of(shapes[0]) == "drawing" else "mesh"
        drawn_part(geometry := {"kind": kind, "file": shapes[0]}, folder)
        found["shape"] = _drafted({"geometry": geometry}, folder, Path(shapes[0]).stem)
    return found


def _drafted(tables: dict[str, Any], folder: Path, name: str) -> Draft:
    """Return a draft whose files are named without their folders, as they are dropped."""
    draft = Draft(for_editing(tables), folder, name).with_value(["folder"], None)
    for route in file_keys(draft.tables):
        if not _SAMPLE.fullmatch(written := str(draft.at(route))):
            draft = draft.with_value(route, plain_name(re.split(r"[/\\]", written)[-1]))
    files_of(draft)
    return draft


def _refuse_links(path: Path) -> None:
    """Refuse a mesh that would have a library read a file outside its folder.

    The readers of decks see to that themselves.
    """
    targets = []
    if path.suffix.lower() in _INDEXES:
        try:
            elements = list(ElementTree.parse(path).iter())
        except (ElementTree.ParseError, LookupError, ValueError) as error:
            raise InputError(f"{path}: this is not a readable mesh ({error}).") from None
        for element in elements:
            targets += [value for key, value in element.items() if key == "Source"]
            if (form := element.get("Format")) in ("HDF", "Binary"):
                text = (element.text or "").strip()
                targets.append(text.rpartition(":")[0] if form == "HDF" else text)
        targets = [t for t in targets if re.search(r"[/\\:]", t.removeprefix("./"))]
    targets += _hdf_targets(path)
    if targets:
        raise InputError(
            f"{path}: it refers to {targets[0][:80]}, which is not a file beside it. Save the mesh "
            "as one file, such as .vtu or .msh."
        )


def _hdf_targets(path: Path) -> list[str]:
    """Return the other files that an HDF5 file draws on. MED, Exodus and XDMF's data are such."""
    import h5py

    def target(name: str, link: Any) -> str | None:
        if isinstance(link, h5py.ExternalLink):
            return str(link.filename)
        if isinstance(link, h5py.HardLink) and isinstance(data := content[name], h5py.Dataset):
            return "another file" if data.external or data.is_virtual else None
        return None

    if not h5py.is_hdf5(path):
        return []
    try:
        with h5py.File(path, "r") as content:
            return list(filter(None, [content.visititems_links(target)]))
    except (OSError, KeyError, RuntimeError):
        raise InputError(f"{path}: the file is damaged or cut short. Export it again.") from None
