"""Opening a DXF file, and sorting what may bound a part from what only annotates it."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44
from ezdxf.tools.codepage import toencoding

from photofem.core.arrays import Point
from photofem.core.errors import InputError, listed, suggest
from photofem.core.files import decode
from photofem.core.limits import BLOCK_DEPTH, DRAWN_CURVES
from photofem.formats.dxf.entities import CURVED_TYPES, TiltedError, curves_of
from photofem.geometry.outline import Edge

# What ezdxf repairs is no concern of the user's; with no handler, it would be printed.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_UNITS = {
    1: ("in", 25.4), 2: ("ft", 304.8), 3: ("mi", 1_609_344.0), 4: ("mm", 1.0), 5: ("cm", 10.0),
    6: ("m", 1e3), 7: ("km", 1e6), 8: ("µin", 25.4e-6), 9: ("mil", 0.0254), 10: ("yd", 914.4),
    11: ("Å", 1e-7), 12: ("nm", 1e-6), 13: ("µm", 1e-3), 14: ("dm", 100.0),
}  # fmt: skip
_ANNOTATING_LAYER = re.compile(
    r"(?:(?:defpoints|cent(?:er|re)s?|axis|axes|dim(?:ension)?s?|texts?|notes?|annotations?|hatch"
    r"(?:ing)?|hidden|construction|title|border(?= \(\w+\))|оси|осевые|размеры|текст|штриховка|"
    r"рамка|штамп)(?:[\W_]*(?:lines?|marks?|block|линии))?)(?:[\W\d_]*| \(\w+\))",
    re.IGNORECASE,
)
_BROKEN_LINE = re.compile(r"cent(er|re)|dash|hidden|phantom|dot|divide|acad_iso(?!01)", re.I)
_TEXT_TYPES = ("TEXT", "MTEXT", "ATTDEF")


def open_document(data: bytes) -> Any:
    """Parse a binary or text DXF of any version, repairing what ezdxf can."""
    if re.match(rb"AC\d", data):
        raise InputError("this is a DWG file. Save it as DXF in the CAD program.")
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            document = Drawing.load(binary_tags_loader(data))
        else:
            data = _escaped(data)
            if not re.search(rb"(?is)SECTION\s+0*2\s+ENTITIES\s.*?\sENDSEC\s", data):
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
    """Repair a file only if it needs it: the repair deletes each spline that it finds odd."""
    try:
        return Drawing.from_tags(recover.safe_tag_loader(io.BytesIO(data)))
    except Exception:
        document, audit = recover.read(io.BytesIO(data))
    for fix in audit.fixes:
        if fix.message.startswith("Removed SPLINE"):
            raise ValueError("a spline is damaged")
    return document


def _escaped(data: bytes) -> bytes:
    """Rewrite the text in ASCII with DXF's escapes: many files are not in the page they declare."""
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
    encoding = toencoding(page[1].decode().upper()) if page else "cp1252"
    if encoding != "cp1252" and "\ufffd" in data.decode(errors="replace"):
        data = data.decode(encoding, errors="replace").encode()
    text = "".join(f"{line.rstrip()}\n" for line in decode(data).strip("\x1a \n").split("\n"))
    return re.sub(r"[^\0-\x7f]", lambda c: f"\\U+{min(ord(c[0]), 0xFFFD):04X}", text).encode()


def stated_unit(document: Any) -> tuple[str, float] | None:
    """Return the name of the drawing's unit and its length in mm, if the file gives one."""
    return _UNITS.get(document.header.get("$INSUNITS", 0))


@dataclass
class Contents:
    """The model space with its blocks expanded, in mm. Each edge is named after its layer.

    With `chosen` layers, the rest are left out. With none, those that are hidden or are named for
    annotation are. `layers` counts the curves of each, and `ignored` what was left out, by reason.
    """

    document: Any
    chosen: Sequence[str] = ()
    edges: list[Edge] = field(default_factory=list)
    texts: list[Point] = field(default_factory=list)
    layers: Counter[str] = field(default_factory=Counter)
    ignored: Counter[str] = field(default_factory=Counter)
    _visited: int = 0

    @classmethod
    def of(cls, document: Any, scale: float, layers: Sequence[str]) -> "Contents":
        """Gather the curves. `scale` is the length of the drawing's unit in mm."""
        contents = cls(document, [name.casefold() for name in layers])
        contents._add(document.modelspace(), Matrix44.scale(scale), "0", "BYLAYER", 0)
        for name in layers:
            if name.casefold() not in {known.casefold() for known in contents.layers}:
                raise InputError(
                    f"no curve is on a layer named {name!r}. {suggest(name, contents.layers)}"
                )
        return contents

    def describe_ignored(self) -> str:
        """Say what was left out."""
        return listed(f"{count} × {reason}" for reason, count in self.ignored.most_common())

    def _add(
        self, entities: Iterable[Any], placement: Matrix44, layer: str, linetype: str, depth: int
    ) -> None:
        """`layer` and `linetype` are the block reference's, which its entities may inherit."""
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            if kind in _TEXT_TYPES:
                self.texts.append(placement.transform(entity.dxf.insert).xyz[:2])
            if kind not in (*CURVED_TYPES, "INSERT") or entity.dxf.invisible:
                self.ignored[kind if kind not in CURVED_TYPES else "invisible curve"] += 1
                continue
            own_layer = layer if entity.dxf.layer == "0" else entity.dxf.layer
            own_type = linetype if entity.dxf.linetype.upper() == "BYBLOCK" else entity.dxf.linetype
            if kind == "INSERT":
                self._add_block(entity, placement, own_layer, own_type, depth + 1)
            else:
                self._add_curves(entity, placement, own_layer, own_type)

    def _add_block(
        self, insert: Any, placement: Matrix44, layer: str, linetype: str, depth: int
    ) -> None:
        if depth > BLOCK_DEPTH:
            raise InputError(
                f"block {insert.dxf.name!r} holds itself, or blocks are nested more than "
                f"{BLOCK_DEPTH} deep. Explode it in the CAD program."
            )
        entry, block = self._entry(self.document.layers, layer), insert.block()
        if block is None or block.block.is_xref:
            self.ignored["reference to another file"] += 1
        elif entry is not None and entry.is_frozen() and not self.chosen:
            self.ignored[f"block on the frozen layer {layer!r}"] += 1
        else:
            self._count(abs(insert.dxf.row_count * insert.dxf.column_count))
            for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
                self._add(block, copy.matrix44() * placement, layer, linetype, depth)

    def _add_curves(self, entity: Any, placement: Matrix44, layer: str, linetype: str) -> None:
        entry = self._entry(self.document.layers, layer)
        layer = entry.dxf.name if entry is not None else layer
        self.layers[layer] += 1
        if not (reason := self._reason_to_ignore(entity, entry, layer, linetype)):
            try:
                curves = curves_of(entity, placement)
            except TiltedError:
                reason = "curve out of the xy plane"
            except (ValueError, ArithmeticError, LookupError, TypeError) as error:
                raise InputError(
                    f"the {entity.dxftype()} with handle {entity.dxf.handle}, on layer {layer!r}, "
                    f"is damaged: {error}. Redraw it, or leave its layer out."
                ) from None
            else:
                self._count(len(curves) - 1)
                self.edges += [Edge(curve, (layer,)) for curve in curves]
                return
        self.ignored[reason] += 1

    def _reason_to_ignore(self, entity: Any, entry: Any, layer: str, linetype: str) -> str:
        if self.chosen and layer.casefold() not in self.chosen:
            return "curve on another layer"
        if not self.chosen:
            if entry is not None and (entry.is_off() or entry.is_frozen()):
                return f"curve on the hidden layer {layer!r}"
            if _ANNOTATING_LAYER.fullmatch(layer):
                return f"curve on layer {layer!r}"
            if entry is not None and linetype.upper() == "BYLAYER":
                linetype = entry.dxf.linetype
        pattern = self._entry(self.document.linetypes, linetype)
        dashes = [] if pattern is None else pattern.pattern_tags.tags.find_all(49)
        if _BROKEN_LINE.search(linetype) or any(dash.value < 0 for dash in dashes):
            return "dashed or centre line"
        if entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
            return "polygon mesh"
        return ""

    @staticmethod
    def _entry(table: Any, name: str) -> Any:
        return table.get(name) if table.has_entry(name) else None

    def _count(self, more: int) -> None:
        self._visited += more
        if self._visited > DRAWN_CURVES:
            raise InputError(
                f"the drawing has more than the limit of {DRAWN_CURVES:,} entities and curves, "
                "with its blocks expanded. Export the part alone."
            )
