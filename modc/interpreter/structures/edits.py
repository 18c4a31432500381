"""Taking into a session what MATLAB has written to Dynare's structures."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from modc.commands.targets import VIEWS
from modc.errors import Place
from modc.interpreter.session import Session
from modc.interpreter.structures.empirics import with_errors
from modc.interpreter.structures.fields import changes, field
from modc.interpreter.structures.layout import Layout, layout_of
from modc.interpreter.structures.model import STRUCTURAL
from modc.interpreter.structures.options import SHOCKED, SHOCKS, changed_options
from modc.interpreter.structures.paths import PATH_FIELDS
from modc.interpreter.structures.record import Record
from modc.matlab.problems import MISFITS, MatlabError, Unevaluable, unknown_from
from modc.matlab.values import Struct, Value, count_of, elements_of, known, reals, scalar, truth, whole
from modc.methods.scenarios.timeline import DatedShock
from modc.runtime.arrays import Floats
from modc.syntax.expression import Name


def absorb(given: Mapping[str, Value], before: Mapping[str, Value], session: Session, record: Record) -> None:
    """What cannot be honoured stops the next computing command."""
    place = session.machine.base.place
    edit = _Edit(session, record, layout_of(session.program), place)
    for name in sorted(given, key=lambda name: name != "options_"):
        try:
            if name in record.held:
                if type(known(given[name])) is not dict:
                    raise Unevaluable(f"`{name}` is no longer a structure")
                record.held[name] = given[name]
            session.expose(VIEWS if name != "options_" else ())
            getattr(edit, name.lower())(given[name], before[name])
        except (Unevaluable, MatlabError, *MISFITS) as problem:
            unknown = unknown_from(problem, place)
            session.machine.needs(unknown, f"`{name}` depends on it.")


def _vector(value: Value, count: int, what: str) -> Floats:
    if (values := reals(value).ravel()).size != count:
        raise Unevaluable(f"`{what}` has {values.size} elements, and the model needs {count}")
    return values


class _Edit:
    """A method for each structure, which gets it as it is and as it was."""

    def __init__(self, session: Session, record: Record, layout: Layout, place: Place) -> None:
        self.session, self.record, self.layout, self.place = session, record, layout, place

    def assign(self, names: Sequence[str], values: Floats) -> None:
        old = self.session.point.known
        for name, value in zip(names, values.tolist(), strict=False):
            if value != old[name] and not (math.isnan(value) and math.isnan(old[name])):
                self.session.assign(name, value, self.record.parameter_places.pop(name, self.place))

    def options_(self, given: Struct, before: Struct) -> None:
        session = self.session
        session.options = changed_options(given, before, session.options)
        for _, value in changes(given, before, ["logged_steady_state"]):
            self.record.in_logs = truth(value)
        if list(changes(given, before, [SHOCKS, SHOCKED])):
            shocks, columns = reals(field(given, SHOCKS)), field(given, SHOCKED)
            numbers = range(shocks.shape[1]) if columns is None else reals(columns).ravel().astype(int) - 1
            dated = [
                DatedShock(self.layout.shocks[number], 1, len(shocks), values, self.place)
                for number, values in zip(numbers, shocks.T, strict=True)
            ]
            session.surprises, session.earlier = dated, session.earlier._replace(surprises=tuple(dated))

    def m_(self, given: Struct, before: Struct) -> None:
        session, model, layout = self.session, self.session.model, self.layout
        for name, value in changes(given, before, STRUCTURAL):
            known(value)
            raise Unevaluable(f"`M_.{name}` no longer describes the model of {session.program.path.name}")
        for name, value in changes(given, before, ["params", "Sigma_e", "det_shocks", "surprise_shocks"]):
            if name == "params":
                self.assign(model.parameters, _vector(value, len(model.parameters), "M_.params"))
            elif name == "Sigma_e":
                rows = [model.exogenous.index(shock) for shock in layout.shocks]
                matrix = _vector(value, len(rows) ** 2, "M_.Sigma_e").reshape(len(rows), len(rows))
                session.covariance = session.covariance.copy()
                session.covariance[np.ix_(rows, rows)] = matrix
            else:
                dated = [
                    shock for item in (elements_of(value) if count_of(value) else ()) for shock in self.dated(item)
                ]
                setattr(session, "shocks" if name == "det_shocks" else "surprises", dated)
        for _, value in changes(given, before, ["H"]):
            session.empirics = session.empirics._replace(observation=with_errors(session.empirics.observation, value))
        if list(changes(given, before, ["endo_histval", "exo_histval", "exo_det_histval"])):
            session.past = session.past._replace(history=self.history(given))

    def dated(self, item: Struct) -> list[DatedShock]:
        names = self.layout.deterministic if truth(item.get("exo_det", False)) else self.layout.shocks
        periods = [whole(period) for period in reals(item["periods"]).ravel().tolist()]
        values = np.broadcast_to(reals(item["value"]).ravel(), len(periods))
        scales = truth(item.get("multiplicative", False)) or str(item.get("type", "")).startswith("multiply")
        name, operation = names[whole(scalar(item["exo_id"])) - 1], "scale" if scales else "values"
        return [
            DatedShock(name, t, t, np.array([v]), self.place, operation) for t, v in zip(periods, values, strict=True)
        ]

    def history(self, given: Struct) -> dict[tuple[str, int], float] | None:
        layout, history = self.layout, dict[tuple[str, int], float]()
        groups = {"exo_histval": layout.shocks, "exo_det_histval": layout.deterministic, "endo_histval": layout.names}
        for key, names in groups.items():
            values = _vector(given[key], len(names), f"M_.{key}").tolist() if count_of(given[key]) else []
            for name, value in zip(names, values, strict=False):
                meaning = layout.form.helpers.get(name, Name(name, self.place))
                if isinstance(meaning, Name) and meaning.shift <= 0:
                    history[meaning.name, meaning.shift] = value
                elif value and name.startswith("AUX_EXPECT"):
                    raise Unevaluable(f"modc cannot give `{name}` a past value")
        return history or None

    def oo_(self, given: Struct, before: Struct) -> None:
        layout, own = self.layout, self.session.model.endogenous
        groups = {"steady_state": own, "exo_steady_state": layout.shocks, "exo_det_steady_state": layout.deterministic}
        for name, value in changes(given, before, list(groups)):
            count = len(layout.names) if name == "steady_state" and count_of(value) != len(own) else len(groups[name])
            values = _vector(value, count, f"oo_.{name}")
            self.assign(groups[name], np.exp(values) if name == "steady_state" and self.record.in_logs else values)
        if list(changes(given, before, PATH_FIELDS)):
            self.record.path_edited_at = self.place

    def ys0_(self, given: Value, before: Value) -> None:
        session, layout = self.session, self.layout
        if not count_of(given):
            session.past = session.past._replace(levels=None, lags=None)
            return
        values = dict(zip(layout.names, _vector(given, len(layout.names), "ys0_").tolist(), strict=True))
        levels = {name: values.get(name, old) for name, old in (session.past.levels or session.values).items()}
        lags = {key: values[name] for name, key in layout.lags.items() if key[1] < 0}
        session.past = session.past._replace(levels=levels, lags=lags)

    def ex0_(self, given: Value, before: Value) -> None:
        session, shocks = self.session, self.layout.shocks
        if count_of(given):
            levels = dict(zip(shocks, _vector(given, len(shocks), "ex0_").tolist(), strict=True))
            session.past = session.past._replace(levels={**(session.past.levels or session.values), **levels})
