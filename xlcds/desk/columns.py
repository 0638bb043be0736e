"""Results that are tables under the desk's own labels, the same in cells, reports and frames."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlcds.results import Tabular
from xlcds.tables.cells import Cell


@dataclass(frozen=True, eq=False, repr=False)
class LabelledColumns(Tabular):
    """Read a column as `result["Value"]`. Arrays of figures hold NaN in the `blank_rows`."""

    columns: dict[str, Any]
    blank_rows: Collection[int] = field(default=(), kw_only=True)
    labels: Any = field(default=None, kw_only=True)
    """The index of the DataFrame whose rows these are, if there was one."""

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __getitem__(self, label: str) -> Any:
        return self.columns[label]

    def figures(self) -> dict[str, Any]:
        return self.columns

    def table(self) -> list[list[Cell]]:
        """A header and rows, as cells hold them."""
        cells = map(self._cells, self.columns.values())
        return [list(self.columns), *map(list, zip(*cells, strict=True))]

    def is_plain(self) -> bool:
        """Whether `table` has only text and finite figures. A column at a time is quick to see."""
        is_shown = ~self._is_blank()
        return all(
            np.isfinite(cells[is_shown]).all()
            if isinstance(cells, np.ndarray)
            else set(map(type, cells)) <= {str, int}
            for cells in self.columns.values()
        )

    def parts(self, size: int) -> Iterator["LabelledColumns"]:
        """Its rows, so many at a time, with NaN in the blank ones whatever they held."""
        is_blank = self._is_blank()
        for start in range(0, len(is_blank), size):
            some = slice(start, start + size)
            columns = {
                label: np.where(is_blank[some], np.nan, cells[some])
                if isinstance(cells, np.ndarray)
                else cells[some]
                for label, cells in self.columns.items()
            }
            yield LabelledColumns(columns, blank_rows=np.flatnonzero(is_blank[some]).tolist())

    def _is_blank(self) -> np.typing.NDArray[np.bool_]:
        is_blank = np.zeros(len(next(iter(self.columns.values()))), dtype=bool)
        is_blank[list(self.blank_rows)] = True
        return is_blank

    def _cells(self, column: Any) -> Any:
        if not isinstance(column, np.ndarray):
            return column
        cells = column.tolist()
        for row in self.blank_rows:
            cells[row] = ""
        return cells


def by_label(labels: Sequence[str], rows: Sequence[Mapping[str, Cell]]) -> dict[str, list[Cell]]:
    """What a row leaves out is None."""
    return {label: [row.get(label) for row in rows] for label in labels}


def in_order(labels: Sequence[str], rows: Iterable[Sequence[Cell]]) -> dict[str, list[Cell]]:
    return by_label(labels, [dict(zip(labels, row, strict=True)) for row in rows])
