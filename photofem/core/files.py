"""Reading users' files, and writing ours without harming theirs."""

import codecs
import os
import re
import stat
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

from photofem.core.errors import InputError, naming

SIGNATURE = "made by photofem"
"""Stands near the start of every file we write. Only such files are replaced."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a user's file, refusing one of more than `limit` bytes."""
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError(f"{path}: this is a folder. Give a file.")
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except OSError as error:
        held = sys.platform == "win32" and isinstance(error, PermissionError)
        advice = " If another program has it open, close it there." * held
        raise InputError(f"{path}: cannot be read: {error.strerror}.{advice}") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit / 1e6:g} MB.")
    return data


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or Windows-1251 or 1252 text, with newlines as `\\n`.

    The two Windows pages differ only in letters, so the choice cannot change a number. Russian
    shows as runs of high bytes, or as a lone one with no Latin letter beside it.

    >>> decode('"12,2 кгс"'.encode("cp1251")), decode("Maß 5 µm".encode("cp1252"))
    ('"12,2 кгс"', 'Maß 5 µm')
    """
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("this is not a text file in a known encoding. Save it as UTF-8.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        letters = rb"[\xc0-\xd6\xd8-\xff]"
        russian = len(re.findall(rb"(?<![A-Za-z])" + letters + rb"+(?![A-Za-z])", data))
        western = len(re.findall(rb"[A-Za-z]" + letters + rb"|" + letters + rb"[A-Za-z]", data))
        return "cp1251" if russian > western else "cp1252"
    return "utf-8"


def read_text(path: Path, limit: int) -> str:
    """Read a user's text file however it was saved."""
    data = read_bytes(path, limit)
    with naming(path):
        return decode(data)


def check_writable(path: Path, *, ours: bool = False) -> None:
    """Refuse a path that cannot be written, or that holds somebody else's file.

    Call it before a long computation. `ours` vouches for a file with no room for a signature.
    """
    try:
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{folder}: this is a file, not a folder. Choose another place.")
        if not _takes_files(folder):
            raise InputError(f"{folder}: no permission to write here. Choose another place.")
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{path}: this is not a plain file. Choose another name.")
        _check_not_held(path)
        with path.open("rb") as stream:
            head = stream.read(4096)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    if head and not ours and SIGNATURE.encode() not in head:
        raise InputError(
            f"{path}: photofem did not write this file and will not replace it. "
            "Move it, or choose another place."
        )


def _takes_files(folder: Path) -> bool:
    """Try the folder: on Windows `os.access` says yes to every one."""
    try:
        (trial := _partial_in(folder)).touch()
    except PermissionError:
        return False
    trial.unlink()
    return True


def _partial_in(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.part"


def _check_not_held(path: Path) -> None:
    """Refuse a file that Windows would not let us replace. Other systems replace an open file."""
    if sys.platform == "win32":
        if not os.access(path, os.W_OK):
            raise InputError(f"{path}: the file is read-only. Clear that, or choose another place.")
        try:
            path.open("r+b").close()
            path.rename(path)
        except PermissionError:
            raise InputError(
                f"{path}: this file is open in another program, such as Excel. Close it there, or "
                "choose another place."
            ) from None


def write_file(path: Path, content: str | bytes | Iterable[bytes], *, ours: bool = False) -> None:
    """Write a whole file or nothing. The content should carry `SIGNATURE` near its start."""
    check_writable(path, ours=ours)
    partial = _partial_in(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            content = content.encode() if isinstance(content, str) else content
            with partial.open("wb") as stream:
                stream.writelines([content] if isinstance(content, bytes) else content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
