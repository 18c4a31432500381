"""`oo_.endo_simul` and `oo_.exo_simul`: a path in Dynare's layout, and the way back."""

from __future__ import annotations

import numpy as np

from modc import limits
from modc.commands.state import PreparedPath
from modc.errors import ModelFileError, Place, UnsupportedError
from modc.interpreter.session import Session
from modc.interpreter.structures.layout import Layout, layout_of
from modc.matlab.problems import MatlabError, Unevaluable, UnknownValueError, unknown_from
from modc.matlab.values import Struct, reals, simple, size_text
from modc.methods.point import Point
from modc.methods.scenarios.timeline import Timeline
from modc.methods.stochastic.settings import SimulationSettings
from modc.results import Step
from modc.runtime.arrays import Floats, Ints
from modc.syntax.expression import Name, names_in
from modc.syntax.options import settings_from

PATH_FIELDS = ["endo_simul", "exo_simul", "exo_det_simul"]


def _dates(layout: Layout, periods: int) -> Ints:
    return np.arange(1 - layout.lag, periods + layout.lead + 1)


def path_fields(timeline: Timeline, layout: Layout, point: Point) -> Struct:
    dates, groups = _dates(layout, timeline.periods), (layout.names, layout.shocks, layout.deterministic)
    endogenous, *exogenous = (timeline.sample(layout.form, names, dates, point.known) for names in groups)
    if layout.lead:  # nothing reads the lags after the last period, and Dynare leaves them at rest
        unread = list(layout.lags)
        resting = timeline.sample(layout.form, unread, np.array([timeline.last + limits.LEAD_OR_LAG]), point.known)
        endogenous[[layout.names.index(name) for name in unread], -1] = resting[:, 0]
    return dict(zip(PATH_FIELDS, map(simple, [endogenous, *(part.T for part in exogenous)]), strict=True))


def timeline_of(step: Step, point: Point, table: str = "paths") -> Timeline:
    """That of a simulation, from its tables."""
    levels = step.table(table).values.T
    timeline = Timeline.constant(point.model, point.at(step.table("steady_state").by_row()).values, levels.shape[1])  # type: ignore[arg-type]
    timeline.values[: len(levels), : 1 - timeline.first] = step.table("initial").values
    return timeline.with_path(np.vstack([levels, step.table("shocks").values.T]))


def along_surprises(timeline: Timeline, layout: Layout, point: Point, first: int) -> Floats:
    """An auxiliary variable that looks ahead is an expectation there, which the path does not tell."""
    values = timeline.sample(layout.form, layout.names, np.arange(first, timeline.periods + 1), point.known)
    for name, meaning in layout.form.helpers.items():
        if any(part.shift > 0 for part in names_in(meaning)):
            values[layout.names.index(name), 1 - first :] = np.nan
    return values


def adopt_path(results: Struct, session: Session, place: Place) -> None:
    """Make the path that MATLAB has edited the one that the solver starts from."""
    layout, point, prepared = layout_of(session.program), session.point, session.earlier.path
    periods = settings_from(SimulationSettings, session.options).periods
    dates = _dates(layout, periods)
    fits = prepared and prepared.timeline.periods == periods
    old = prepared.timeline if prepared and fits else Timeline.constant(session.model, session.values, periods)
    timeline, given = old.copy(), dict[str, Floats]()
    for name, names in zip(PATH_FIELDS, (layout.names, layout.shocks, layout.deterministic), strict=True):
        try:
            values = reals(results[name]) if names else np.zeros((len(dates), 0))
        except (Unevaluable, MatlabError) as problem:
            raise UnknownValueError(unknown_from(problem, place), f"`oo_.{name}` depends on it.") from None
        wanted = (len(names), len(dates)) if name == "endo_simul" else (len(dates), len(names))
        if values.shape != wanted:
            cause = (
                f"`oo_.{name}` is {size_text(values.shape)}, and a path of {periods} periods needs {size_text(wanted)}"
            )
            raise ModelFileError(cause, place)
        given |= dict(zip(names, values if name == "endo_simul" else values.T, strict=True))
    for name in timeline.names:
        timeline.between(name, dates[0], dates[-1])[:] = given[name]
    for name, meaning in layout.form.helpers.items():
        for end in [0] * layout.lag + [-1] * layout.lead:
            date, value = int(dates[end]), given[name][end]
            is_read = layout.appears[0 if end == 0 else 2, layout.names.index(name)]
            if not is_read or value == old.sample(layout.form, [name], dates[[end]], point.known).item():
                continue
            if isinstance(meaning, Name) and (end == -1 or meaning.shift <= 0):
                timeline.between(meaning.name, date + meaning.shift, date + meaning.shift)[:] = value
                continue
            if end == -1:
                timeline.values[:, date - timeline.first :] = timeline.values[:, [date - timeline.first]]
            if not np.isclose(timeline.sample(layout.form, [name], dates[[end]], point.known).item(), value, 1e-9, 0):
                raise UnsupportedError(
                    f"modc cannot set `{name}` in period {date} apart from what it stands for", place
                )
    reference = prepared.reference if prepared else session.past.levels or dict(session.values)
    session.earlier = session.earlier._replace(
        path=PreparedPath(timeline, tuple(session.shocks), reference, prepared.terminal if prepared else None)
    )
    session.edited_path = True
