"""Matchings and strong components. SciPy has both, but importing them takes longer than a small model's run."""

from collections.abc import Iterable, Iterator, Sequence


def matching(contains: Sequence[Iterable[int]]) -> dict[int, int]:
    """For as many columns as possible, a row of its own that contains it (Kuhn 1955)."""
    row_of: dict[int, int] = {}
    column_of: dict[int, int] = {}
    for start in range(len(contains)):
        rows, reached_from, free = [start], dict[int, int](), None
        for row in rows:  # breadth first, until a column is free
            new = [column for column in contains[row] if column not in reached_from]
            reached_from |= dict.fromkeys(new, row)
            if (free := next((column for column in new if column not in row_of), None)) is not None:
                break
            rows += [row_of[column] for column in new]
        while free is not None:
            row = row_of[free] = reached_from[free]
            column_of[row], free = free, column_of.get(row)
    return row_of


def strong_components(needs: Sequence[Iterable[int]]) -> Iterator[list[int]]:
    """The sets of nodes that need each other, each after all that it needs (Tarjan 1972)."""
    lowest: dict[int, int] = {}  # the earliest place among the open nodes that each is known to reach
    opened: list[int] = []
    for root in range(len(needs)):
        if root in lowest:
            continue
        lowest[root], path = 0, [(root, 0, iter(needs[root]))]
        opened.append(root)
        while path:
            node, place, others = path[-1]
            if (other := next((other for other in others if other not in lowest), None)) is not None:
                lowest[other] = len(opened)
                path.append((other, len(opened), iter(needs[other])))
                opened.append(other)
                continue
            path.pop()
            lowest[node] = min([place, *(lowest[other] for other in needs[node])])
            if lowest[node] == place:
                component, opened = opened[place:], opened[:place]
                lowest |= dict.fromkeys(component, len(needs))
                yield sorted(component)
