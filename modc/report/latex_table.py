"""A table for LaTeX, which needs no package but booktabs."""

import math
import re

from modc.report.columns import Column, fitted, width_of
from modc.report.content import Formula, Grid, Rounded
from modc.support.tex import escape
from modc.support.text import readable

MARK = r"% Written by modc. It needs \usepackage{booktabs}."
WIDTH = 74  # characters in a line of an article
GAP = 2.4  # between columns, in characters
EM_PER_CHARACTER = 0.46
ROWS_PER_PAGE = 42
# Those that modc's formulas use, for a document without amsmath and its fonts.
FALLBACKS = {"operatorname": "mathrm", "mathbb": "mathbf", "text": "mbox", "mathscr": "mathcal", "mathfrak": "mathit"}
FALLBACKS |= {"boldsymbol": "mathbf", "bm": "mathbf"}


def latex_table(grid: Grid, digits: int | None = None, width: int | None = None) -> str:
    """`tabular`s to be `\\input`. One that is too wide or too long for a page continues in the next."""
    if digits is not None:
        grid = grid._replace(rows=[[_with_decimals(cell, digits) for cell in row] for row in grid.rows])
    # An equation needs the whole width, so it goes under the rest of its row.
    has_formulas = any(isinstance(row[-1], Formula) for row in grid.rows)
    head = grid._replace(header=grid.header[:-1], rows=[row[:-1] for row in grid.rows]) if has_formulas else grid
    width = width or WIDTH
    parts = [
        _tabular(grid, columns, rows, width)
        for columns in fitted(head, width, GAP)
        for rows in _pages(grid, columns, width)
    ]
    body = "\\par\\medskip\n".join(parts)
    lacking = [rf"\providecommand{{\{new}}}{{\{old}}}%" for new, old in FALLBACKS.items() if f"\\{new}" in body]
    comments = [f"% {escape(readable(text))}" for text in (grid.title, grid.note) if text]
    return "\n".join([*comments, MARK, *lacking, body])


def _with_decimals(cell: str, digits: int) -> str:
    if not isinstance(cell, Rounded) or not math.isfinite(cell.value):
        return cell
    return f"{round(cell.value, digits) + 0.0:.{digits}f}"


def _pages(grid: Grid, columns: list[Column], width: int) -> list[list[list[str]]]:
    pages, used = [list[list[str]]()], 0.0
    for row in grid.rows:
        height = max((math.ceil(width_of(row[k]) / size) for k, size in columns if k < grid.text_columns), default=1)
        height += 2 + len(row[-1]) // width if isinstance(row[-1], Formula) else 0
        if pages[-1] and used + height > ROWS_PER_PAGE:
            pages, used = [*pages, []], 0
        pages[-1].append(row)
        used += max(1, height)
    return pages


def _tabular(grid: Grid, columns: list[Column], rows: list[list[str]], width: int) -> str:
    def line(row: list[str], is_header: bool = False) -> str:
        cells = []
        for k, size in columns:
            is_text = k < grid.text_columns
            cell = _text(row[k]) if is_text or is_header else _number(row[k])
            if (is_text or is_header) and width_of(row[k]) > size:
                side = "raggedright" if is_text else "raggedleft"
                breakable = cell.replace(r"\_", r"\_\allowbreak{}")
                cell = rf"\parbox[{'tb'[is_header]}]{{{EM_PER_CHARACTER * size:.1f}em}}{{\{side} {breakable}\strut}}"
            cells.append(cell)
        if not isinstance(row[-1], Formula):
            return " & ".join(cells) + r" \\"
        formula = rf"\parbox{{{EM_PER_CHARACTER * width:.1f}em}}{{\raggedright\quad {_text(row[-1])}}}"
        return " & ".join(cells) + rf" \\ \multicolumn{{{len(cells)}}}{{@{{}}l@{{}}}}{{{formula}}} \\ \addlinespace"

    alignment = "".join("l" if k < grid.text_columns else "r" for k, _ in columns)
    head = [rf"\noindent\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\toprule", line(grid.header, True), r"\midrule"]
    return "\n".join([*head, *map(line, rows), r"\bottomrule", "\\end{tabular}\n"])


def _text(cell: str) -> str:
    if isinstance(cell, Formula) and cell.latex:
        # TeX breaks no line between \left and \right.
        return "$" + re.sub(r"\\(left|right)(?![a-zA-Z])", "", cell.latex).replace(r" \, ", r" \,\allowbreak ") + "$"
    return escape(readable(cell))


def _number(cell: str) -> str:
    if isinstance(cell, Rounded) and cell[-1].isdigit() and "e" not in cell:
        return f"${cell}$"
    if parts := re.fullmatch(r"(-?[\d.]+)(?:e\+?(-?)0*(\d+))?", cell):
        return rf"${parts[1]}\times10^{{{parts[2]}{parts[3]}}}$" if parts[3] else f"${cell}$"
    return {"inf": r"$\infty$", "-inf": r"$-\infty$"}.get(cell) or _text(cell)
