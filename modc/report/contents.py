"""Where things are on the page: its table of contents, and the index of its variables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from modc.report.content import Figure, Grid, Section
from modc.results import Variable

FEWEST_INDEXED = 2
MOST_LINKS = 12  # of one variable


class Entry(NamedTuple):
    name: str
    long_name: str
    links: list[tuple[str, str]]  # each an anchor and a text
    more: int


class Contents:
    """Anchors are made of positions, so that no text of the user's is in one."""

    def __init__(self, sections: Sequence[Section], variables: Mapping[str, Variable]) -> None:
        self.anchors: set[str] = set()
        places: dict[str, dict[str, str]] = {}
        for s, section in enumerate(sections, start=1):
            for i, item in enumerate(section.items, start=1):
                for k, name in _variables_in(item):
                    kind = "figure" if isinstance(item, Figure) else "table"
                    title = section.title if item.title == "Values" else _short(item.title, section.title)
                    places.setdefault(name, {}).setdefault(f"{title} ({kind})", f"s{s}-{i}-{k}")
        self.index = []
        for name in sorted(places, key=str.lower) if len(places) >= FEWEST_INDEXED else ():
            links = [(anchor, text) for text, anchor in places[name].items()]
            long_name = variables[name].long_name if name in variables else ""
            self.index.append(Entry(name, long_name, links[:MOST_LINKS], max(0, len(links) - MOST_LINKS)))
            self.anchors |= {anchor for anchor, _ in links[:MOST_LINKS]}


def _short(title: str, section: str) -> str:
    title = title.replace(" of the other variables", "").removesuffix(": the other variables")
    return title + section[section.index(":") :] if ":" in section else title


def _variables_in(item: object) -> Iterator[tuple[int, str]]:
    """Each with the number of its panel or row, from 1."""
    if isinstance(item, Figure):
        yield from ((k, panel.variable) for k, panel in enumerate(item.panels, start=1) if panel.variable)
    elif isinstance(item, Grid) and item.header[:1] == ["variable"]:
        yield from ((k, row[0]) for k, row in enumerate(item.rows, start=1))
