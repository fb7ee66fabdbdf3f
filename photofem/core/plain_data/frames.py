"""Handing rows of numbers to pandas and numpy."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

Rows = Iterable[Mapping[str, object]]


class Tabular:
    """Something that a user holds and can take away as a table."""

    @abstractmethod
    def _rows(self) -> Rows:
        """Return the rows. The first column names them, and a missing number is NaN."""

    def to_frame(self) -> "pandas.DataFrame":
        """Return the numbers as a pandas table, in mm, N, MPa and degrees, with all their digits.

        Example:
            >>> import photofem
            >>> frame = photofem.solve(photofem.template("disc")).to_frame()
            >>> list(frame.columns), frame.loc["center.stress_difference", "unit"]
            (['value', 'error', 'unit', 'status'], 'MPa')
        """
        import pandas

        frame = pandas.DataFrame(list(self._rows()))
        return frame.set_index(frame.columns[0]) if len(frame.columns) else frame

    def to_numpy(self) -> "NDArray[Any]":
        """Return the rows of `to_frame` as a structured array, whose fields are its columns.

        Example:
            >>> import photofem
            >>> photofem.solve(photofem.template("disc")).to_numpy()["value"].dtype
            dtype('float64')
        """
        import numpy

        return numpy.asarray(self.to_frame().to_records())
