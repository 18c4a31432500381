"""How far the solvers of one experiment are from the most exact among them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modc.results.step import Step

EXACTNESS = ("linear", "occbin", "newton", "lmmcp", "global")


class Gap(NamedTuple):
    experiment: str
    solver: str
    against: str
    table: str
    variable: str
    period: int
    gap: float


def by_experiment(steps: Sequence[Step]) -> list[list[Step]]:
    """The steps in groups, where those that one command made with several solvers share a group."""
    groups: list[list[Step]] = []
    for step in steps:
        last = groups[-1] if groups else []
        same = (
            last
            and step.solver
            and all(s.solver not in ("", step.solver) and (s.line, s.label) == (step.line, step.label) for s in last)
        )
        groups[-1 if same else len(groups) :] = [[*last, step] if same else [step]]
    return groups


def gaps_by_variable(group: Sequence[Step]) -> Iterator[Gap]:
    best = max(group, key=lambda step: EXACTNESS.index(step.solver))
    for step in (step for step in group if step is not best):
        for key in (key for key in step.tables if (key == "paths" or key.startswith("irfs/")) and key in best.tables):
            distance = np.abs(step.tables[key].values - best.tables[key].values)
            for name, column in zip(step.tables[key].columns, distance.T, strict=True):
                yield Gap(
                    step.label or f"line {step.line}",
                    step.solver,
                    best.solver,
                    key,
                    name,
                    int(column.argmax()) + 1,
                    float(column.max()),
                )


def largest_gaps(steps: Sequence[Step]) -> list[Gap]:
    found = []
    for group in (group for group in by_experiment(steps) if len(group) > 1):
        gaps = list(gaps_by_variable(group))
        found += [
            max(own, key=lambda gap: gap.gap) for step in group if (own := [g for g in gaps if g.solver == step.solver])
        ]
    return found
