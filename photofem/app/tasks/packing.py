"""A draft as files that give the same numbers on the command line."""

import io
import shlex
import zipfile

import tomli_w

from photofem.api.editing.draft import Draft
from photofem.api.editing.tables import included_files
from photofem.app.tasks.opening import files_of
from photofem.app.uploads import role_of
from photofem.core.files import SIGNATURE
from photofem.core.version import __version__


def command(draft: Draft) -> list[str]:
    """Return the arguments of the command that does with the files what the page does."""
    case, names = f"{draft.name}.toml", [file.name for file in draft.evidence]
    case, *names = (f"./{name}" if name.startswith("-") else name for name in (case, *names))
    if not names:
        return ["solve", case]
    options = [
        f"--{key.replace('_', '-')}" + f"={value}" * (value is not True)
        for key, value in draft.hints.items()
        if key != "point"
    ]
    points = (f"--point={x},{y}={c},{r}" for (x, y), (c, r) in draft.hints.get("point", ()))
    verb = "compare" if role_of(names[0]) == "table" else "measure"
    return [verb, case, *names, *options, *points]


def case_file(draft: Draft) -> dict[str, str | bytes]:
    """Return the `name` and `content` of the case file; of an archive, if it needs others."""
    line = shlex.join(["photofem", *command(draft)])
    text = (
        f"# {SIGNATURE} {__version__}. A bare number is in mm, N, MPa or degrees.\n"
        f"# {' '.join(line.splitlines())}\n\n{tomli_w.dumps(draft.tables)}"
    )
    drawn = [path for file in files_of(draft) for path in (file, *included_files(file))]
    others = {path.relative_to(draft.folder).as_posix(): path for path in drawn}
    others |= {path.name: path for path in draft.evidence}
    if not others:
        return {"name": f"{draft.name}.toml", "content": text.encode()}
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{draft.name}.toml", text)
        for name, path in others.items():
            archive.write(path, name)
    return {"name": f"{draft.name}.zip", "content": packed.getvalue()}
