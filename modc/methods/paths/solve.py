"""Solving a scenario exactly, as one stacked system for each piece of news."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from modc.errors import Notice, counted
from modc.methods.context import Context, Warnings
from modc.methods.paths.constraints import closest_approach
from modc.methods.paths.settings import PathSettings
from modc.methods.paths.stacked import Stacked
from modc.methods.point import Point
from modc.methods.scenarios.binding import binding_table
from modc.methods.scenarios.scenario import Scenario, Solved
from modc.methods.steady.search import Starts
from modc.model.model import Model
from modc.model.piecewise import ON_BOUND
from modc.results.spells import spells
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.syntax.expression import Name, show


def solve_exactly(
    point: Point, scenario: Scenario, settings: PathSettings, context: Context, neighbour: Floats | None = None
) -> Solved:
    """`neighbour` is the `restart` of a solution at similar parameters."""
    system, own = point.systems.deterministic, point.model.endogenous
    with Warnings() as warnings:
        if point.model.switches and settings.lmmcp:
            from modc.methods.occbin.complementarity import complementary_system

            starts = Starts(earlier=scenario.earlier_steady_state)
            system, linear = complementary_system(point, settings.occbin, context, starts)
            point = point.at(linear.steady.parameters)
            warnings.extend(linear.warnings)
        stacked = Stacked(system, scenario, settings, context, warnings, neighbour)
        parts, expected = list[Floats](), None
        for belief, count in scenario.episodes():
            stacked.aim(point.at(belief.terminal))
            if scenario.surprises is None:
                path = stacked.foresee(belief, parts[-1][:, -1] if parts else None, expected)
            else:
                path = stacked.surprise(scenario.surprises)
            parts.append(path[:, :count])
            expected = path[:, count:]
        levels, bounds = np.hstack(parts), stacked.equations.bounds
        imposed = settings.lmmcp and bool(bounds)
        method = ("LMMCP" if imposed else "Newton") + " with homotopy" * stacked.homotopy
        method += " on the linearised model" * settings.linear_approximation
        summary = (
            f"{counted(scenario.periods, 'period')}, {method}, "
            f"{counted(stacked.iterations, 'iteration')}, largest residual {stacked.error:.1e}"
        )
        solved = Solved(levels[: len(own)], summary, parameters=point.parameters, restart=stacked.restart)
        if imposed:
            solved = _with_constraints(solved, stacked, levels)
        else:
            warnings.extend(_not_imposed(point.model, bounds, levels))
    return solved._replace(warnings=warnings.found)


def _with_constraints(solved: Solved, stacked: Stacked, levels: Floats) -> Solved:
    """Where each binds, and how near those came that never do."""
    model, declared, bounds = stacked.system.model, stacked.terminal.model, stacked.equations.bounds
    binding, notes = binding_table(model, bounds, levels, stacked.resting)
    distances, closest = np.minimum(*bounds.distances(levels)), {}
    foreseen = len(stacked.scenario.beliefs) == 1 and stacked.scenario.surprises is None
    for pair in np.flatnonzero(~binding.values.any(axis=0)).tolist():
        name, row = binding.columns[pair], bounds.equations[pair]
        if distances[pair].min() > ON_BOUND:
            closest[name] = closest_approach(model.endogenous[bounds.variables[pair]], distances[pair])
        elif foreseen and stacked.residuals is not None:  # a multiplier, so the slack is in its equation
            closest[name] = closest_approach("its equation", np.abs(stacked.residuals[row]))
    if declared.switches:
        from modc.methods.occbin.complementarity import verify_regimes

        def value_of(name: Name) -> Floats | float:
            own = declared.endogenous
            return levels[own.index(name.name), :] if name.name in own and not name.steady else stacked.known[name.name]

        verify_regimes(declared, binding, value_of)
        notes |= {switch.name: show(switch.bind, 60) for switch in declared.switches}
    return solved._replace(binding=binding, notes=notes, closest=closest)


def _not_imposed(model: Model, bounds: Bounds, path: Floats) -> Iterator[Notice]:
    outside = np.minimum(*bounds.distances(path)) < -ON_BOUND
    without = "without the option `lmmcp` the"
    for (_, condition), periods in zip(model.conditions, outside, strict=True):
        effect = f"passes its bound in {spells(periods)}" if periods.any() else "keeps to its bound"
        yield Notice(
            f"{without} condition of line {condition.place.line} is not imposed, as in Dynare: "
            f"`{condition.variable}` {effect}"
        )
    for switch in model.switches:
        yield Notice(f"{without} constraint '{switch.name}' stays relaxed, as in Dynare")
