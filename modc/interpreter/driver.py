"""A MATLAB script that runs model files with `dynare`."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from modc.commands.execution import RandomNumbers, RunOptions
from modc.errors import ModcError, ModelFileError, Notice, Place, UsageError, listing, printable, raise_all
from modc.interpreter.leavings import FinalWorkspace, script_of
from modc.interpreter.matlab_lines import running_matlab
from modc.interpreter.running import check_ahead, last_command, variables_of
from modc.interpreter.session import Session
from modc.interpreter.statements import Interpreter, Return
from modc.interpreter.surroundings import Surroundings
from modc.matlab import nodes
from modc.matlab.frame import Frame
from modc.matlab.functions import Code, code_of_file
from modc.matlab.problems import Lost, MatlabError, Quit
from modc.program.reading import Program, Request, read_program
from modc.results import Run, Variable
from modc.results.script import ModelCall
from modc.support import files
from modc.syntax.header import read_flags
from modc.syntax.source import read_text


class Driver(Surroundings):
    def __init__(self, request: Request, options: RunOptions) -> None:
        super().__init__(request.path.parent, is_driver=True)
        self.request, self.options, self.source = request, options, read_text(request.path)
        self.interpreters: dict[str, Interpreter] = {}  # the latest for each model, by its name
        self.calls: list[ModelCall] = []
        self.variables: dict[str, Variable] = {}
        self.documents: dict[str, str] = {}
        self.unused = set(options.parameters)
        self._programs: dict[object, Program] = {}

    def code(self) -> Code:
        path = self.request.path
        return code_of_file(self.source, self.machine.disk.path_of(path.name), path.stem)

    def dynare(self, words: Sequence[str], place: Place) -> None:
        """As in MATLAB, the workspace stays, and without `noclearall` the global variables go."""
        machine, base = self.machine, self.machine.base
        if machine.blocker:
            raise machine.blocker
        program = self._program(words, place)
        self._close_call()
        if "noclearall" not in words:
            for name in [name for name in base.linked if base.is_global(name)]:
                base.forget(name)
            machine.globals.clear()
        own = {name: value for name, value in self.options.parameters.items() if name in program.model.parameters}
        self.unused -= own.keys()
        self.random, self.tolerated = RandomNumbers(), None
        self.calls.append(ModelCall(" ".join(word for word in words if word != "noclearall"), 0))
        session = Session(program, replace(self.options, parameters=own), around=self)
        check_ahead(program, None)
        interpreter = self.interpreters[program.path.stem] = Interpreter(session, last_command(self.options))
        self.variables |= variables_of(session)
        at = base.place
        try:
            with machine.budget.counting(False), contextlib.suppress(Return):
                interpreter.run(program.items)
        finally:
            base.place = at
            self.documents |= session.documents
        if self.is_lost and machine.blocker:
            raise Lost(machine.blocker.cause.removeprefix("modc cannot evaluate this line: "), machine.blocker.place)
        self._leave_results(interpreter)
        self.before_matlab()

    def _program(self, words: Sequence[str], place: Place) -> Program:
        disk, given = self.machine.disk, self.request
        if (path := disk.find(words[0], ("",) if words[0].endswith((".mod", ".dyn")) else (".mod", ".dyn"))) is None:
            raise MatlabError(f"there is no model file {printable(words[0])} in {disk.absolute(disk.folder)}")
        flags = read_flags(words[1:], Path(disk.folder), lambda _: place)
        defines, include = {**flags.defines, **given.defines}, (*flags.include, *given.include)
        folders = tuple(map(Path, disk.search_path))
        request = Request(Path(path), given.variants, defines, include, (), place, flags.strict, folders)
        # The script may have written the model file, or one that it includes.
        texts = {name: bytes(text) for name, text in disk.written.items() if isinstance(text, bytes | bytearray)}
        if (key := (repr(request), *texts.items())) not in self._programs:
            exists = dict.fromkeys(disk.deleted, False) | dict.fromkeys(texts, True)
            with files.using(files.Bundle(texts, exists)):
                self._programs[key] = read_program(request)
        return self._programs[key]

    def _leave_results(self, interpreter: Interpreter) -> None:
        """Where Dynare 5 and Dynare 4 save them."""
        disk, name, mirror = self.machine.disk, interpreter.session.program.path.stem, interpreter.mirror.frozen()
        content = cache(lambda: {key: mirror.build(key) for key in ("oo_", "M_", "options_")})
        for path in (f"{name}/Output/{name}_results.mat", f"{name}_results.mat"):
            disk.write(disk.path_of(path), content, asked=False)

    def _close_call(self) -> None:
        if isinstance(self.running, Interpreter):
            self.running.mirror.settle()
            self.before_matlab()
            self.earlier_steps += self.running.steps
            self.running.session.earlier = self.running.session.earlier._replace(steps=())
            self.calls[-1] = self.calls[-1]._replace(steps=len(self.earlier_steps))

    def results(self, stopped_by: str = "") -> Run:
        self._close_call()
        return Run(
            self.request.path.name,
            tuple(self.earlier_steps),
            self.variables,
            tuple(self.warnings),
            stopped_by,
            tuple(self.skipped.values()),
            self.documents,
            script=script_of(self, self.calls),
            final=FinalWorkspace(self),
        )


def run_driver(request: Request, options: RunOptions) -> Run:
    driver = Driver(request, options)
    machine, code = driver.machine, driver.code()
    try:
        with contextlib.suppress(Quit), running_matlab(driver, Frame(machine, code.unit, machine.base.variables)):
            code.call(machine.base, (), 0)
        if machine.blocker and not driver.position():  # then its own output is all that it was run for
            raise machine.blocker
        if driver.unused:
            raise UsageError(
                f"no model that {request.path.name} ran has the parameter {listing(sorted(driver.unused))}"
            )
    except ModcError as error:
        error.run = driver.results(str(error))
        raise
    return driver.results()


def check_driver(request: Request) -> tuple[Notice, ...]:
    """Its syntax, which is all that can be known without running it."""
    statements = [n for n in nodes.walk(Driver(request, RunOptions()).code().body, True) if hasattr(n, "place")]
    errors: list[ModcError] = [
        ModelFileError(part.reason.replace("it is", "this line is"), statement.place)
        for statement in statements
        for part in statement
        if isinstance(part, nodes.Unreadable)
    ]
    raise_all(errors)
    return ()
