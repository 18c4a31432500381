"""A matplotlib figure that is fit for a paper however it is saved, and that needs no pyplot."""

from __future__ import annotations

from io import BytesIO
from typing import Any

import matplotlib
import matplotlib.figure

from modc.support.text import readable

STYLE: dict[str, object] = {
    "text.parse_math": False,  # a dollar sign in a label is a dollar sign
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "ps.fonttype": 42,
    "svg.hashsalt": "modc",
}
MOST_PIXELS = 30_000  # along a side


class Canvas(matplotlib.figure.Figure):
    """matplotlib reads some settings only as it draws, so this keeps those that it was made under."""

    style: dict[Any, Any] = STYLE
    note = ""  # what was left out

    def draw(self, renderer: Any) -> None:
        with matplotlib.rc_context(self.style):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        with matplotlib.rc_context(self.style):
            super().savefig(fname, **options)

    def content(self, file_format: str, dpi: float) -> bytes:
        """Without the date, so that the same figure is the same file."""
        undated = {"pdf": {"metadata": {"CreationDate": None}}, "svg": {"metadata": {"Date": None}}}
        content, dpi = BytesIO(), min(dpi, MOST_PIXELS / max(self.get_size_inches()))
        self.savefig(content, format=file_format, dpi=dpi, **undated.get(file_format, {}))
        return content.getvalue()

    def show(self, warn: bool = True) -> None:
        from matplotlib import pyplot

        if self.canvas.manager is None:
            adopted: Any = lambda **_: self  # noqa: E731  (pyplot takes no figure that it did not make)
            pyplot.figure(FigureClass=adopted)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        return self.content("png", 110)


def plain(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " for c in readable(text))
