"""The tables that every case has: how they are checked, stored, read and changed by key."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, PrivateAttr, ValidationError
from pydantic import Field as Limits

from photofem.cases.file_names import NamedFile
from photofem.cases.keys import flatten, value_at, with_value
from photofem.cases.schema import Name, Pair, Section, explain
from photofem.cases.sections.geometry import Geometry
from photofem.cases.sections.material import MaterialSection
from photofem.cases.sections.model import ModelSection
from photofem.core.errors import InputError
from photofem.core.plain_data.frames import Rows, Tabular

_KGF = re.compile(r"(?<![^\W\d])(kgf|kp|кгс|кГ|kilogram_force|force_kilogram)(?![^\W\d])")

Ranges = Annotated[
    dict[str, Annotated[tuple[Any, Any], Pair]],
    BeforeValidator(lambda given: flatten(given) if isinstance(given, Mapping) else given),
]


class CaseTables(Section, Tabular):
    """A case as data. `Case` adds what can be done with it."""

    format: Literal[1] = 1
    title: Name | None = None
    geometry: Geometry
    material: MaterialSection = Limits(default_factory=lambda: MaterialSection(name="steel"))
    model: ModelSection = Limits(default_factory=ModelSection)
    ranges: Ranges = Limits(default_factory=dict)
    _uses_kgf: bool = PrivateAttr(False)

    @property
    def uses_kgf(self) -> bool:
        """Whether any value was written with kgf, so that its user reads stresses in kgf/cm²."""
        return self._uses_kgf

    @classmethod
    def from_data(cls, data: Mapping[str, Any], folder: Path | None = None) -> Self:
        """Check a case's tables.

        A relative file name is sought in `folder`, or else in the folder that a stored case names.
        """
        stored = data.get("folder")
        if stored is not None and not isinstance(stored, str):
            raise InputError("folder: the name of a folder, in quotes, is needed here.")
        folders = [place for place in (folder, stored) if place is not None]
        tables = {key: value for key, value in data.items() if key != "folder"}
        try:
            context = {"folders": folders or ["."], "stored": stored is not None}
            case = cls.model_validate(tables, context=context)
        except ValidationError as error:
            raise explain(error) from None
        case._uses_kgf = _KGF.search(str(tables)) is not None
        return case

    def to_data(self) -> dict[str, Any]:
        """Return the tables that build this case again, in mm, N, MPa and degrees.

        Example:
            >>> import photofem
            >>> photofem.template("disc").to_data()["geometry"]["kind"]
            'disc'
        """
        data = self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        return {**data, "geometry": {"kind": self.geometry.kind, **data["geometry"]}}

    def _files(self) -> dict[str, NamedFile]:
        """Return the files that the case names, by key."""
        keys = flatten(self.model_dump(exclude_unset=True)).items()
        return {k: v for k, v in keys if isinstance(v, NamedFile) and v.written}

    def to_stored(self) -> dict[str, Any]:
        """Return the tables for `result.json`: file names as written, and the `folder` they had."""
        data = self.to_data()
        for key, file in self._files().items():
            data = with_value(data, key, file.written)
            if file.folder is not None:
                data["folder"] = str(file.folder)
        return data

    def with_values(self, values: Mapping[str, object]) -> Self:
        """Return a copy with some keys changed.

        Args:
            values: The new value of each dotted key: a number, or text with its unit.

        Example:
            >>> import photofem
            >>> case = photofem.template("disc").with_values({"geometry.diameter": "2 cm"})
            >>> case.value_of("geometry.diameter")
            20.0
        """
        if not isinstance(values, Mapping):
            raise InputError('give keys with their values, as in {"geometry.depth": 10}.')
        data = self.to_data()
        if "material" not in data and any(str(key).startswith("material.") for key in values):
            data["material"] = self.material.model_dump(exclude_none=True)
        for key, value in (*self._files().items(), *values.items()):
            data = with_value(data, key, value)
        case = self.from_data(data)
        case._uses_kgf |= self._uses_kgf
        return case

    def value_of(self, key: str) -> Any:
        """Return the value in force for a dotted key, defaults included; None if it has none.

        Args:
            key: A key as `--set` takes it. The items of a list count from 1.

        Example:
            >>> import photofem
            >>> photofem.template("broach").value_of("geometry.fillet_radii.2")
            4.0
        """
        data = self.model_dump()
        data["material"] |= vars(self.material.elastic) | vars(self.material.strengths)
        return value_at(data, key)

    def keys_in_force(self) -> Iterator[tuple[str, object, str]]:
        """Yield each dotted key with its value, and whether that is "given" or the "default"."""
        given = flatten(self.to_data())
        keys = flatten(self.model_dump(mode="json", exclude_none=True))
        keys |= {k: self.value_of(k) for k in ("material.youngs_modulus", "material.poisson_ratio")}
        for key, value in keys.items():
            if value != [] and key != "format":
                yield key, value, "given" if key in given else "default"

    def __eq__(self, other: object) -> bool:
        """Compare the keys alone: pydantic would compare the cached arrays too."""
        return type(other) is type(self) and other.to_data() == self.to_data()

    def _rows(self) -> Rows:
        return (dict(zip(("key", "value", "origin"), r, strict=True)) for r in self.keys_in_force())
