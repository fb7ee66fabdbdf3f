"""[geometry]: what the tables of all kinds have in common."""

from collections.abc import Iterator
from contextlib import contextmanager

from photofem.cases.schema import Section
from photofem.core.errors import InputError


class Geometry(Section):
    """The [geometry] table. Each kind narrows `kind` and adds its dimensions."""

    kind: str

    @contextmanager
    def in_proportion(self) -> Iterator[None]:
        """Name the smallest and largest length in a refusal of the outline that names no key."""
        try:
            yield
        except InputError as error:
            if str(error).startswith("geometry"):
                raise
            lengths = sorted(
                (value, key)
                for key, given in self.model_dump().items()
                for value in (given if isinstance(given, tuple) else (given,))
                if isinstance(value, float) and value > 0 and not key.endswith("angle")
            )
            (least, smallest), (most, largest) = lengths[0], lengths[-1]
            raise InputError(
                f"geometry: these dimensions leave a sliver: {error} The lengths run from "
                f"geometry.{smallest} = {least:g} to geometry.{largest} = {most:g}; if both are "
                "right, another is too near the end of its range."
            ) from None
