"""Beliefs that are revised at given dates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice
from modc.methods.context import Context, Warnings
from modc.methods.point import Point
from modc.methods.scenarios.scenario import Belief, Scenario
from modc.methods.scenarios.timeline import DatedShock, Past, Timeline, apply_shock, build_timeline
from modc.methods.steady.search import Starts
from modc.methods.steady.settings import SteadySettings
from modc.methods.steady.solve import find_steady_state
from modc.runtime.arrays import Floats


class News(NamedTuple):
    shocks: Sequence[DatedShock]
    revisions: Sequence[DatedShock]  # permanent changes
    # For each date of learning and each variable, the values of periods 1 to T and the terminal one.
    announced: Mapping[int, Mapping[str, Floats]]


class Learning(NamedTuple):
    scenario: Scenario
    steady: Point  # under the last belief
    warnings: tuple[Notice, ...]


def learning_scenario(
    point: Point, past: Past, news: News, periods: int, settings: SteadySettings, context: Context, starts: Starts
) -> Learning:
    """Each belief ends at its own steady state."""
    shocks, revisions, announced = news
    for item in (*shocks, *revisions):
        if item.learnt_in > periods:
            raise ModelFileError(
                f"this is learnt in period {item.learnt_in}, after the last one, {periods}", item.place
            )
    timeline, initial, beliefs = build_timeline(point, periods, context, past), past.levels or point.values, []
    with Warnings() as warnings:
        for period in sorted({1, *announced, *(item.learnt_in for item in (*shocks, *revisions))}):
            timeline, terminal = timeline.copy(), dict(point.values)
            for revision in (revision for revision in revisions if revision.learnt_in == period):
                terminal[revision.name] = float(revision.applied_to(np.array([terminal[revision.name]]))[0])
                timeline.between(revision.name, period, timeline.last)[:] = terminal[revision.name]
            for name, values in announced.get(period, {}).items():
                terminal[name] = timeline.between(name, periods + 1, timeline.last)[:] = values[-1]
                timeline.between(name, period, periods)[:] = values[period - 1 : -1]
            for shock in (shock for shock in shocks if shock.learnt_in == period):
                if shock.operation == "scale":
                    shock = replace(shock, values=shock.values * terminal[shock.name], operation="values")
                apply_shock(timeline, shock, context)
            point, _, notices = find_steady_state(point.at(terminal), settings, context, starts)
            starts = Starts(earlier=point.known)
            warnings.extend(notices)
            for name in point.model.endogenous:
                timeline.between(name, 1, timeline.last)[:] = point.values[name]
            beliefs.append(Belief(period, timeline, point.values))
    return Learning(Scenario(periods, tuple(beliefs), initial), point, warnings.found)


def with_constant_length(scenario: Scenario) -> Scenario:
    """Every belief looks as far ahead as the first."""
    beliefs = tuple(
        belief._replace(timeline=lengthened(belief.timeline, belief.period - 1)) for belief in scenario.beliefs
    )
    return scenario._replace(periods=beliefs[-1].timeline.periods, beliefs=beliefs)


def lengthened(timeline: Timeline, periods: int) -> Timeline:
    return timeline._replace(
        periods=timeline.periods + periods, values=np.pad(timeline.values, ((0, 0), (0, periods)), "edge")
    )
