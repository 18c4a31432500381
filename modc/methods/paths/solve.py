"""Solving a scenario exactly, as one stacked system for each piece of news."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from modc.errors import Notice, UnsupportedError, counted
from modc.methods.context import Context, Warnings
from modc.methods.paths.constraints import closest_approach
from modc.methods.paths.settings import PathSettings
from modc.methods.paths.stacked import Stacked
from modc.methods.point import Point
from modc.methods.scenarios.binding import binding_table
from modc.methods.scenarios.scenario import Scenario, Solved
from modc.methods.scenarios.settings import UniquenessSettings
from modc.methods.steady.search import Starts
from modc.model.model import Model
from modc.model.piecewise import ON_BOUND
from modc.results.spells import spells
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.runtime.homotopy import LARGE
from modc.runtime.newton import Outcome
from modc.runtime.paths.experiment import Experiment
from modc.syntax.expression import Name, show


def solve_exactly(
    point: Point, scenario: Scenario, settings: PathSettings, context: Context, neighbour: Floats | None = None
) -> Solved:
    """`neighbour` is the `restart` of a solution at similar parameters."""
    system, own = point.systems.for_paths, point.model.endogenous
    with Warnings() as warnings:
        if settings.linear_approximation and not (system.model.rows_at(-1) and system.model.rows_at(1)):
            settings = settings._replace(linear_approximation=False)
            warnings.add("as in Dynare, a model without leads or without lags ignores `linear_approximation`")
        if point.model.switches and settings.lmmcp:
            from modc.methods.occbin.complementarity import complementary_system

            starts = Starts(earlier=scenario.earlier_steady_state)
            system, linear = complementary_system(
                point, settings.occbin, context, starts, scenario.shock_sizes(point.model)
            )
            point = point.at(linear.steady.parameters)
            warnings.extend(linear.warnings)
        asked = _asked_of_uniqueness(system.model, scenario, settings)
        stacked = Stacked(
            system, scenario, settings, context, warnings, neighbour, asked and partial(_after_failure, asked)
        )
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
        solved = Solved(
            levels[: len(own)],
            summary,
            parameters=point.parameters,
            restart=stacked.restart,
            units=stacked.scales.variables[:, 0],
        )
        if stacked.led_to is not None and scenario.surprises is None:
            solved = solved._replace(terminal=stacked.led_to[: len(own)])
        if imposed:
            solved = _with_constraints(solved, stacked, levels)
        else:
            warnings.extend(_not_imposed(point.model, bounds, levels, stacked.scales.variables))
    solved = solved._replace(warnings=warnings.found)
    # One of many large problems, as in a sweep, is not examined unasked.
    if asked is None or (neighbour is not None and levels.size > LARGE and not asked.all_paths):
        return solved
    from modc.methods.paths.uniqueness import examined

    with np.errstate(all="ignore"):
        return examined(solved, stacked, asked)


def _asked_of_uniqueness(model: Model, scenario: Scenario, settings: PathSettings) -> UniquenessSettings | None:
    asked, surprises = scenario.uniqueness, scenario.surprises
    obstacles = {
        "constraints that are imposed: `max`, `min`, `abs`, or a condition with `lmmcp`": not (
            model.kinks or (model.conditions and settings.lmmcp)
        ),
        "all news in period 1, unless the solver is `occbin`": len(scenario.beliefs) > 1
        or (surprises is not None and surprises[:, 1:].any()),
        "the solver `occbin` in place of `linear_approximation`": settings.linear_approximation,
    }
    missing = next((needed for needed, lacks in obstacles.items() if lacks), None)
    if missing and asked and asked.all_paths:
        raise UnsupportedError(f"`all_paths` needs {missing}")
    return None if missing else asked


def _after_failure(settings: UniquenessSettings, stacked: Stacked, experiment: Experiment) -> Outcome | str:
    from modc.methods.paths.uniqueness import after_failure

    with np.errstate(all="ignore"):
        return after_failure(stacked, experiment, settings)


def _with_constraints(solved: Solved, stacked: Stacked, levels: Floats) -> Solved:
    """Where each binds, and how near those came that never do."""
    model, declared, bounds = stacked.system.model, stacked.terminal.model, stacked.equations.bounds
    binding, notes = binding_table(model, bounds, levels, stacked.resting, stacked.scales.variables)
    distances, closest = np.minimum(*bounds.distances(levels)), {}
    foreseen = len(stacked.scenario.beliefs) == 1 and stacked.scenario.surprises is None
    for pair in np.flatnonzero(~binding.values.any(axis=0)).tolist():
        name, row = binding.columns[pair], bounds.equations[pair]
        if distances[pair].min() > ON_BOUND * stacked.scales.variables[bounds.variables[pair], 0]:
            closest[name] = closest_approach(model.endogenous[bounds.variables[pair]], distances[pair])
        elif foreseen and stacked.first:  # a multiplier, so the slack is in its equation
            residuals = stacked.equations.residuals(*stacked.first[0].arguments(stacked.first[1]))
            closest[name] = closest_approach("its equation", np.abs(residuals[row]))
    if declared.switches:
        from modc.methods.occbin.complementarity import verify_regimes

        def value_of(name: Name) -> Floats | float:
            own = declared.endogenous
            return levels[own.index(name.name), :] if name.name in own and not name.steady else stacked.known[name.name]

        verify_regimes(declared, binding, value_of)
        notes |= {switch.name: show(switch.bind, 60) for switch in declared.switches}
    return solved._replace(binding=binding, notes=notes, closest=closest)


def _not_imposed(model: Model, bounds: Bounds, path: Floats, units: Floats) -> Iterator[Notice]:
    outside = np.minimum(*bounds.distances(path)) < -ON_BOUND * units[bounds.variables]
    without = "without the option `lmmcp` the"
    for (_, condition), periods in zip(model.conditions, outside, strict=True):
        effect = f"passes its bound in {spells(periods)}" if periods.any() else "keeps to its bound"
        yield Notice(
            f"{without} condition of line {condition.place.line} is not imposed, as in Dynare: "
            f"`{condition.variable}` {effect}"
        )
    for switch in model.switches:
        yield Notice(f"{without} constraint '{switch.name}' stays relaxed, as in Dynare")
