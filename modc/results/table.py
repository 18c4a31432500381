"""A labelled array, which becomes a pandas object when it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

Label = str | int


@dataclass(frozen=True, eq=False)
class Table:
    row_title: str
    rows: tuple[Label, ...]
    columns: tuple[str, ...]
    values: Floats

    @staticmethod
    def of_values(
        row_title: str, rows: Sequence[Label], values: Sequence[float] | Floats, title: str = "value"
    ) -> Table:
        return Table(row_title, tuple(rows), (title,), np.array(values, float).reshape(-1, 1))

    @staticmethod
    def over_time(names: Sequence[str], values: Floats) -> Table:
        """From one row per name and one column for each of the periods 1, 2, ..."""
        return Table("period", tuple(range(1, values.shape[1] + 1)), tuple(names), np.array(values.T, float))

    def column(self, name: str) -> Floats:
        return self.values[:, self.columns.index(name)]

    def by_row(self) -> dict[Label, float]:
        return dict(zip(self.rows, self.values[:, 0].tolist(), strict=True))

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.values, pd.Index(self.rows, name=self.row_title), list(self.columns), copy=True)

    def series(self) -> pd.Series[float]:
        return self.frame()[self.columns[0]]
