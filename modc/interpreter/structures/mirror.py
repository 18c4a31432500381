"""Keeping MATLAB's global structures and a session in step.

A structure is built when MATLAB first reads it. Before the next statement of the model language it is taken back,
and what differs from what was built goes into the session. A file without MATLAB pays for none of this.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping

from modc.errors import ModelFileError, Place
from modc.interpreter.session import Session
from modc.interpreter.structures.record import Done, Record
from modc.matlab.problems import Unevaluable, UnknownValueError, unknown_from
from modc.matlab.values import Value, count_of, texts

NAMES = ("M_", "oo_", "options_", "ys0_", "ex0_")
MAKE_A_PATH = ("perfect_foresight_setup", "perfect_foresight_solver", "simul", "stoch_simul", "extended_path")


class Mirror:
    def __init__(self, session: Session, record: Record | None = None) -> None:
        self.session, self.record = session, record or Record()
        self.is_function = False  # a solver is running on structures that were passed to it
        self._published: dict[str, Value] = {}
        self._unsupplied: list[Done] = []
        if record is None:
            session.settle = self.settle

    def link(self) -> None:
        machine = self.session.machine
        machine.provided = frozenset(NAMES)
        for name in NAMES:
            machine.globals.pop(name, None)
            machine.base.link(name, machine.globals)

    def build(self, name: str) -> Value:
        from modc.interpreter.structures.views import view

        return view(name, self.session, self.record)

    def publish(self, name: str) -> Value:
        self._published[name] = self.build(name)
        return self._published[name]

    def settle(self) -> None:
        machine = self.session.machine
        if machine.globals or self._published:
            taken = {name: machine.globals.pop(name) for name in NAMES if name in machine.globals}
            published, self._published = self._published, {}
            self.absorb({name: value for name, value in taken.items() if value is not published.get(name)})
        if not machine.base.is_global("M_") and not machine.strict:  # old files start with `clear all`
            self.link()

    def absorb(self, structures: Mapping[str, Value]) -> None:
        if structures:
            from modc.interpreter.structures.edits import absorb

            absorb(structures, {name: self.build(name) for name in structures}, self.session, self.record)

    def note(self, done: Done) -> None:
        if done.step and done.step.command == "stoch_simul":  # as the commands of optimal policy end
            done = done._replace(command=done.command._replace(keyword="stoch_simul"))
        record, keyword = self.record, done.command.keyword
        record.pending.append(done)
        self._unsupplied.append(done)
        if keyword in MAKE_A_PATH:
            record.path_edited_at = None
        if keyword in ("steady", "stoch_simul", "conditional_forecast"):
            record.in_logs = bool(done.step and done.step.in_logs)
        elif keyword in ("calib_smoother", "shock_decomposition"):
            record.in_logs = False

    def supply_variables(self) -> None:
        """Dynare leaves impulse responses and simulated series in the base workspace."""
        if self._unsupplied:
            from modc.interpreter.structures.variables import supply

            for done in self._unsupplied:
                supply(done, self.session, self.is_function)
            self._unsupplied = []

    def listed(self, place: Place) -> list[str]:
        self.supply_variables()
        given = self.session.machine.base.find("var_list_")
        try:
            names = [name.strip() for name in texts(given)] if given is not None and count_of(given) else []
        except Unevaluable as problem:
            raise UnknownValueError(unknown_from(problem, place), "`var_list_` depends on it.") from None
        return self.declared(names, place)

    def declared(self, names: list[str], place: Place) -> list[str]:
        """Without the auxiliary variables, which `M_.endo_names` brings along."""
        model = self.session.model
        if unknown := [
            name for name in names if name not in model.endogenous and not name.startswith(("AUX_", "LOG_"))
        ]:
            raise ModelFileError(f"`{unknown[0]}` is not an endogenous variable", place)
        return [name for name in names if not name.startswith("AUX_")]

    def adopt_path(self, place: Place) -> None:
        if self.record.path_edited_at:
            from modc.interpreter.structures.paths import adopt_path

            adopt_path(self.build("oo_"), self.session, place)

    def frozen(self) -> Mirror:
        """The structures as they are now, to be built later if at all."""
        self.settle()
        return Mirror(self.session.copy(), self.record.copy())

    @contextlib.contextmanager
    def on_arguments(self, structures: Mapping[str, Value]) -> Iterator[None]:
        """Inside, the session is what these structures say. Afterwards it is as before, with the new steps."""
        session, before, was_function = self.session, self.frozen(), self.is_function
        self.is_function = True
        try:
            self.absorb(structures)
            yield
        finally:
            self.settle()
            self.supply_variables()
            steps, self.record, self.is_function = session.earlier.steps, before.record, was_function
            vars(session).update(vars(before.session))
            session.earlier = session.earlier._replace(steps=steps)
