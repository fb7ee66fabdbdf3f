"""Opening a DXF file, however carelessly it was written."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from typing import Any, BinaryIO

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import DXFTag
from ezdxf.tools.codepage import toencoding

from photofem.core.errors import InputError
from photofem.core.files import decode
from photofem.formats.dxf.entities import CURVED_TYPES
from photofem.formats.foreign import refuse_foreign

# What ezdxf repairs is no concern of the user's; with no handler, it would be printed.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

# The entities that ezdxf cannot load without their subclass markers.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "MTEXT": "AcDbMText"}
_IDENTITY_CODES = (0, 5, 102, 330, 360)
_SHAPE_TYPES = {name.encode() for name in (*CURVED_TYPES, "VERTEX", "INSERT")}


def open_document(data: bytes) -> Any:
    """Parse a binary or text DXF of any version, repairing its structure where need be."""
    refuse_foreign(data)
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            document = Drawing.load(binary_tags_loader(data))
        else:
            data = _escaped(data)
            if not re.search(rb"(?is)SECTION\s+0*2\s+ENTITIES\s.*?\s(ENDSEC|EOF)\s", data):
                raise ValueError("it has no whole section of entities")
            document = _read_text(data)
        document.modelspace()
    except Exception as error:  # a damaged file raises errors of every kind
        cause = str(error).strip().rstrip(".")[:120] or type(error).__name__
        raise InputError(f"this is not a readable DXF file ({cause}). Export it again.") from None
    if b"$INSUNITS" not in data:
        document.header["$INSUNITS"] = 0  # ezdxf supplies metres where there is no header
    return document


def _read_text(data: bytes) -> Any:
    with suppress(Exception):
        document = Drawing.from_tags(recover.safe_tag_loader(io.BytesIO(data), _checked_tags))
        # With no version in its header, a file is taken for R12, and what follows a marker is lost.
        if str(document.loaded_dxfversion) > "AC1009" or b"\nAcDb" not in data:
            return document
    return Drawing.from_tags(_recovered(data))


def _checked_tags(stream: BinaryIO) -> Iterator[DXFTag]:
    """Yield the raw tags. Left to itself, ezdxf would read 12,5 or 12x5 as 12."""
    entity = b""
    for tag in recover.bytes_loader(stream):
        if tag.code == 0:
            entity = tag.value.strip().upper()
        elif 10 <= tag.code < 60 or 140 <= tag.code < 150 or 210 <= tag.code < 240:  # real numbers
            tag = DXFTag(tag.code, tag.value.replace(b",", b"."))
            try:
                float(tag.value)
            except ValueError:
                if entity in _SHAPE_TYPES:
                    cause = f"a {entity.decode()} has {tag.value.decode()!r} for a number"
                    raise ValueError(cause) from None
        yield tag


def _recovered(data: bytes) -> Iterator[DXFTag]:
    """Yield the tags in a sound structure. ezdxf's audit is left out: it deletes odd curves."""
    for section in recover.Recover.run(io.BytesIO(data), _checked_tags).section_dict.values():
        for tags in section:
            yield from _with_subclasses(list(tags))
        yield DXFTag(0, "ENDSEC")
    yield DXFTag(0, "EOF")


def _with_subclasses(tags: list[DXFTag]) -> list[DXFTag]:
    """Give an entity's tags both plain, as R12 has them, and after markers, as later files do."""
    if not (subclass := _SUBCLASSES.get(tags[0].value)):
        return tags
    plain = list(takewhile(lambda tag: tag.code < 1000, (tag for tag in tags if tag.code != 100)))
    own = [tag for tag in plain if tag.code not in _IDENTITY_CODES]
    return [*plain, DXFTag(100, "AcDbEntity"), *own, DXFTag(100, subclass), *own]


def _escaped(data: bytes) -> bytes:
    """Rewrite the text in ASCII with DXF's escapes: many files are not in the page they declare."""
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
    encoding = toencoding(page[1].decode().upper()) if page else "cp1252"
    if encoding != "cp1252" and "\ufffd" in data.decode(errors="replace"):
        data = data.decode(encoding, errors="replace").encode()
    data = data.replace(b"\r\r\n", b"\n")  # line ends that were converted twice
    try:
        text = decode(data)
    except InputError:  # a letter from yet another page, or padding after the end
        text = decode(data.rstrip(b"\0").decode("cp1252", errors="replace").encode())
    text = "".join(f"{line.rstrip()}\n" for line in text.strip("\x1a \n").split("\n"))
    return re.sub(r"[^\0-\x7f]", lambda c: f"\\U+{min(ord(c[0]), 0xFFFD):04X}", text).encode()
