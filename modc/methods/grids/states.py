"""The states of a global solution: those that an equation defines, and the nodes of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modc import limits
from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.errors import ModelFileError
from modc.methods.grids.specification import CHOSEN, Grids, count_of, nodes_of
from modc.methods.point import Point
from modc.model.model import Equation, Model
from modc.runtime.arrays import Floats
from modc.runtime.grids.implicit import ImplicitStates
from modc.syntax.expression import Name, names_in

DEFAULT_NODES = (200, 200, 40, 14, 7)  # along each axis, by the number of states; beyond that, 4
FIRST_REACH = 4.5  # standard deviations of the first-order solution


class Range(NamedTuple):
    """The nodes of one state, and what modc may change of them."""

    nodes: Floats
    limits: tuple[float, float]  # its bounds
    positive: bool  # whether it must keep its sign
    free_nodes: bool = False
    free_ends: bool = False

    def reaching(self, low: float, high: float) -> tuple[float, float]:
        """As near to these ends as bounds and sign allow."""
        first, last = self.nodes[[0, -1]]
        if self.positive:
            low, high = (max(low, first / 3), high) if first > 0 else (low, min(high, last / 3) if last < 0 else high)
        return max(low, min(self.limits[0], first)), min(high, max(self.limits[1], last))


def tagged_states(model: Model) -> dict[str, int]:
    """The row of each equation with the tag `state`, by the variable that it names."""
    found: dict[str, int] = {}
    for row, equation in enumerate(model.equations):
        if (name := equation.tags.get("state")) is None:
            continue
        dated = {(n.name, n.shift) for n in names_in(equation.residual) if not n.steady}
        if name not in model.endogenous or (name, 0) not in dated or name in found:
            cause = f"the tag `state` names a current variable of its equation, once, and `{name}` is none"
            raise ModelFileError(cause, equation.place)
        if equation.condition or any(shift > 0 for _, shift in dated):
            raise ModelFileError(f"the equation of the state `{name}` can have no lead and no bound", equation.place)
        found[name] = row
    return found


def with_implicit(model: Model, defined: Mapping[str, int]) -> Model:
    """Each definition gives way to `w = w(-1)`, whose lag stands for the grid's current value."""
    equations = list(model.equations)
    for equation in (equation for row, equation in enumerate(equations) if row not in defined.values()):
        for name in (n for n in names_in(equation.residual) if n.name in defined and n.shift < 0 and not n.steady):
            cause = f"`{name.name}` is a state at its current value, so its lag stands only where a state is defined"
            hint = f"Make the lag a state too: `[state='last'] last = {name.name}(-1);`."
            raise ModelFileError(cause, equation.place, hint)
    for state, row in defined.items():
        place = equations[row].place
        equations[row] = replace(equations[row], left=Name(state, place), right=Name(state, place, shift=-1))
    return replace(model, equations=tuple(equations))


def implicit_states(
    point: Point, model: Model, definitions: Mapping[str, Equation], steady: Floats, shocks: Floats
) -> ImplicitStates:
    """`model` is `with_implicit`, and `shocks` has the exogenous variables in each state of tomorrow."""
    residuals, place = [equation.residual for equation in definitions.values()], model.endogenous.index
    kernels = Kernels(residuals, Signature(model.endogenous, model.exogenous, model.parameters))
    read = [name for name in names_in(*residuals) if name.name in model.endogenous and not name.steady]
    others = {place(name.name) for name in read if name.shift == 0 and name.name not in definitions}
    states = list(model.rows_at(-1))
    values, slopes = (kernels.of_order(order).bind(point.vector(model.parameters), steady) for order in (0, 1))
    return ImplicitStates(
        values,
        slopes,
        np.array([states.index(place(name)) for name in definitions], int),
        np.array(states, int),
        np.array(sorted({*model.rows_at(1), *others}), int),
        np.array(sorted({place(name.name) for name in read if name.shift < 0}), int),
        bool(others),
        shocks,
    )


def copied(model: Model, name: str) -> str:
    """The variable whose nodes an auxiliary one shares."""
    source = model.helpers.get(name)
    return source.name if isinstance(source, Name) and not name.startswith("E[") else name


def ranges_of(point: Point, grids: Grids, names: Sequence[str], deviations: Floats | None) -> dict[str, Range]:
    """`deviations` are those of all variables to first order."""
    system, reader, found = point.systems.in_expectation, grids.reader_at(point), {}
    model, bounds, steady = system.model, system.bounds(point.parameters), point.resting(system.model)
    count = DEFAULT_NODES[len(names)] if len(names) < len(DEFAULT_NODES) else 4
    for name in names:
        row, spec = model.endogenous.index(name), grids.entries.get(copied(model, name))
        own = bounds.variables == row
        ends = float(bounds.lower[own].max(initial=-np.inf)), float(bounds.upper[own].min(initial=np.inf))
        positive = name in system.poles.variables and not own.any()
        if spec and spec.function not in CHOSEN:
            found[name] = Range(nodes_of(reader, copied(model, name), spec), ends, positive)
        elif spec and spec.function == "between":
            low, high = (reader.number(end, f"the grid of `{name}`") for end in spec.arguments)
            if not low < high:
                raise ModelFileError(f"the highest value of `{name}` must lie above the lowest", spec.place)
            found[name] = Range(np.linspace(low, high, count), ends, positive, free_nodes=True)
        else:
            centre, reach = (
                float(np.clip(steady[row], *ends)),
                0 if deviations is None else FIRST_REACH * deviations[row],
            )
            if not reach > 1e-7 * abs(centre) or centre in ends:
                reach = 0.15 * abs(centre) if abs(centre) > 1e-9 * np.abs(steady).max() else 0
                reach = reach or 0.5 * float(np.median(np.abs(steady[steady != 0]))) if steady.any() else 1.0
            low, high = Range(np.array([centre]), ends, positive).reaching(centre - reach, centre + reach)
            low, high = ends if np.isfinite(ends).all() and deviations is None else (low, high)
            nodes = np.linspace(low, high, count_of(reader, spec.arguments[0], limits.GRID_NODES) if spec else count)
            found[name] = Range(nodes, ends, positive, free_nodes=True, free_ends=True)
    return found
