"""The kinds of case. Kind `a-b` is the module `a_b.py`, with `CASE`, and `a_b.toml`."""

from importlib.resources import files

from photofem.errors import InputError, suggest


def names() -> list[str]:
    """Return every kind, without importing any."""
    found = (item.name for item in files(__name__).iterdir())
    return sorted(name[:-5].replace("_", "-") for name in found if name.endswith(".toml"))


def template(kind: str) -> str:
    """Return a commented case file that solves as it stands."""
    if kind not in names():
        raise InputError(f"{kind!r} is not a kind of case. {suggest(kind, names())}")
    return (files(__name__) / f"{kind.replace('-', '_')}.toml").read_text(encoding="utf-8")
