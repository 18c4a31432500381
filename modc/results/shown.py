"""What a step shares with runs, comparisons and sweeps: its figures and tables."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from modc.support import presenter

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd


class Shown:
    def plot(
        self, names: str | Sequence[str] | None = None, periods: int | None = None, **options: Any
    ) -> matplotlib.figure.Figure:
        """A panel for each variable's response, in its unit; for a sweep's statistics, their values.

        What is drawn: `experiment`, `shock`, `paths`, `levels`, `spells`; of a comparison `cases` and `figure`; of a
        sweep `along`, `at` and `heat`. How: `columns`, `size`, `title`, `titles`, `labels`, `x_label`, `legend`,
        `notes`, `font`, `font_size`, `math`, `grey`. `out` is a file to save it in. See docs/figures.md.
        """
        figure: matplotlib.figure.Figure = presenter.plot(self, names, periods, **options)
        return figure

    @property
    def report_tables(self) -> dict[str, pd.DataFrame]:
        """The tables that the terminal and the report show, by name, with every digit."""
        return presenter.frames(self)

    def latex(
        self,
        name: str,
        *,
        digits: int | None = None,
        width: int | None = None,
        out: str | os.PathLike[str] | None = None,
    ) -> str:
        """One of `report_tables` for the package booktabs, with `digits` decimals and `width` characters to a line."""
        return presenter.latex(self, name, digits, width, out)

    def _repr_html_(self) -> str:
        return presenter.as_html(self)
