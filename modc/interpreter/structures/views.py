"""Each of Dynare's global variables, by its name."""

from __future__ import annotations

from modc.interpreter.session import Session
from modc.interpreter.structures.layout import layout_of
from modc.interpreter.structures.model import model_structure
from modc.interpreter.structures.options import options_structure
from modc.interpreter.structures.record import Record
from modc.interpreter.structures.results import results_structure
from modc.matlab.values import EMPTY, Value, column


def view(name: str, session: Session, record: Record) -> Value:
    if name == "M_":
        return model_structure(session, record.held[name])
    if name == "options_":
        return options_structure(session, record)
    if name == "oo_":
        if record.pending:  # their options are about to be forgotten
            record.held["options_"] = options_structure(session, record)
        return results_structure(session, record)
    if session.past.levels is None:
        return EMPTY
    layout, before = layout_of(session.program), session.point.at(session.past.levels)
    if name == "ex0_":
        return column(before.vector(layout.shocks))
    lags, levels = session.past.lags or {}, zip(layout.names, layout.resting(before).tolist(), strict=True)
    return column([lags.get(layout.lags[name], level) if name in layout.lags else level for name, level in levels])
