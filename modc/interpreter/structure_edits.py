"""Dynare's structures `M_`, `oo_` and `options_`, as MATLAB lines write to them."""

from __future__ import annotations

import numpy as np

from modc.commands.registry import option_fields
from modc.commands.targets import VIEWS
from modc.errors import Place
from modc.interpreter.session import Session
from modc.interpreter.structures import OFF_BY_DEFAULT, names_behind, simulation_in
from modc.matlab.subset.reader import Unevaluable
from modc.matlab.subset.values import Matrix, Value, floats
from modc.syntax.options import FLAG


def write_field(session: Session, field: str, value: Value, place: Place) -> None:
    """Set a field that `matters`."""
    if field.startswith("options_."):
        _write_option(session, field.removeprefix("options_."), value)
        return
    given, model = floats(value), session.model
    session.expose(VIEWS)
    if (names := names_behind(model, field)) is not None and given.size == len(names):
        for name, old, new in zip(names, session.point.vector(names), given.ravel().tolist(), strict=True):
            if new != old and not (np.isnan(new) and np.isnan(old)):
                session.assign(name, new, place)
    elif field == "M_.Sigma_e" and given.shape == (len(model.stochastic),) * 2:
        rows = [model.exogenous.index(name) for name in model.stochastic]
        session.covariance[np.ix_(rows, rows)] = given
    elif field not in ("oo_.endo_simul", "oo_.exo_simul") or not _write_path(session, field, given):
        raise Unevaluable(f"modc cannot set `{field}` to this value")


def _write_path(session: Session, field: str, given: Matrix) -> bool:
    """Whether the value fits."""
    prepared = session.earlier.path
    timeline = prepared.timeline.copy() if prepared else None
    part = simulation_in(timeline, session.point, field)
    if not (prepared and timeline and given.shape == part.shape):
        return False
    part[:] = given
    session.earlier = session.earlier._replace(path=prepared._replace(timeline=timeline))
    session.matlab.edited_path = True
    return True


def _write_option(session: Session, name: str, given: Value) -> None:
    if name in OFF_BY_DEFAULT and not floats(given).any():
        return
    if name not in option_fields():
        raise Unevaluable(f"modc does not have `options_.{name}`")
    key, form = option_fields()[name]
    if not isinstance(given, str) or (value := form.read(given)) is None:
        numbers = floats(given)
        value = form.read(numbers.item() if numbers.size == 1 else tuple(numbers.ravel().tolist()))
    if value is None:
        raise Unevaluable(f"`options_.{name}` takes {'0 or 1' if form is FLAG else form.wanted}")
    session.options = {**session.options, key: value}
