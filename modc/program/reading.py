"""Reading a model file: its macros, the variants in force, its model and its statements."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse
from pathlib import Path

from modc import limits
from modc.codegen.systems import Systems
from modc.errors import NOWHERE, ModelFileError, Notice, Place, UsageError, suggestion
from modc.matlab.structure import Item, flattened, matlab_text, nest
from modc.measures.declarations import Measures, read_measures
from modc.methods.households.settings import USUAL_STRUCTURE
from modc.model.build import Functions
from modc.model.households import HouseholdBlock, build_with_households
from modc.model.model import Model
from modc.program.variants import apply
from modc.support import files
from modc.support.shipped import shipped_models
from modc.syntax import keywords
from modc.syntax.expression import Call, Expr, Name
from modc.syntax.header import read_header
from modc.syntax.macro.expand import Expansion, expand, read_define
from modc.syntax.parser import base_of, parse, parse_variant_file
from modc.syntax.source import read_text
from modc.syntax.tree import Assignment, Command, Figure, Statement, VariantBlock
from modc.syntax.variants import Variant, choose, declared_variants, describes_model


@dataclass(frozen=True)
class Request:
    """What to read."""

    path: Path
    variants: tuple[str, ...] = ()
    defines: Mapping[str, object] = field(default_factory=dict)
    include: tuple[Path, ...] = ()
    replacing: tuple[str, ...] = ()  # variants that hold unless one of `variants` is in their group
    asked_at: Place | None = None
    strict: bool = True  # false if a driver says `nostrict`
    search_path: tuple[Path, ...] = ()  # further folders with MATLAB functions


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    request: Request
    path: Path  # the file that holds the model, which differs from the request's if that is a variant file
    items: tuple[Item, ...]  # the steps of a run, nested by MATLAB's control flow
    model: Model
    measures: Measures
    declared_variants: Mapping[str, Variant]
    variants: tuple[Variant, ...]  # those in force
    warnings: tuple[Notice, ...]
    grids: Mapping[str, Call]
    matrices: Mapping[str, Figure]
    households: HouseholdBlock | None
    strict: bool  # false under Dynare's `nostrict`

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        return tuple(flattened(self.items))

    @cached_property
    def read_by_grids(self) -> tuple[Expr, ...]:
        """The entries of `grids`, and the MATLAB structures that households may have in their place."""
        commands = [s for s in self.statements if isinstance(s, Command) and self.households]
        named = [option.value for command in commands for option in command.options if option.name == "variable"]
        names = [value for value in (*named, USUAL_STRUCTURE) if isinstance(value, str) and self.households]
        return (*self.grids.values(), *(Name(name, NOWHERE) for name in names))

    @cached_property
    def systems(self) -> Systems:
        return Systems(self.model, self.households)

    def checked_overrides(self, given: Mapping[str, object]) -> dict[str, float]:
        model, overrides = self.model, {}
        for name, value in given.items():
            if name not in model.parameters:
                what = f"is {model.symbols[name].kind.value}, not" if name in model.symbols else "is not"
                raise UsageError(
                    f"`{name}` {what} a parameter of {self.path.name}", hint=suggestion(str(name), model.parameters)
                )
            if not isinstance(value, numbers.Real) or math.isnan(value):
                raise UsageError(f"the value of the parameter `{name}` must be a number, not {value!r}")
            overrides[name] = float(value)
        return overrides


def read_program(request: Request) -> Program:
    if request.path.suffix == ".m":
        raise UsageError(f"{request.path.name} is a MATLAB script, which only `run` and `check` take")
    path, variant_files, wanted, inherited = _unwind(request)
    header = read_header(path)
    defines, folders = {**header.defines, **request.defines}, [*request.include, *header.include]
    from_files = [
        Variant(file.stem, parse_variant_file(expand(file, defines, folders).source), Place(str(file), 1, 1))
        for file in variant_files
    ]

    def read(expansion: Expansion) -> tuple[tuple[Statement, ...], dict[str, Variant], list[Variant]]:
        statements = parse(expansion.source, lambda word: files.is_file(path.with_name(f"{word}.m")))
        declared = declared_variants(statements)
        return statements, declared, [*choose(declared, wanted, request.asked_at, inherited), *from_files]

    expansion = expand(path, defines, folders)
    statements, declared, chosen = read(expansion)
    # Variants are read after macro expansion, so their switches take a second one.
    if switches := _switches(chosen, defines):
        first, expansion = expansion, expand(path, defines | switches, folders, binding=switches.keys())
        if expansion.source.text != first.source.text:
            statements, declared, chosen = read(expansion)

    own = [statement for statement in statements if not isinstance(statement, VariantBlock)]
    items: Sequence[Item] = nest(own)
    for variant in chosen:
        items = apply(items, variant)
    whole_file = [*own, *(s for variant in chosen for s in variant.body if describes_model(s))]
    # A variant may replace the commands that bring a planner, or add one.
    whole_file = [*filterfalse(_brings_planner, whole_file), *filter(_brings_planner, flattened(items))]
    warnings = [*expansion.warnings, *expansion.echoes]
    strict = header.strict and request.strict
    model, households = build_with_households(whole_file, warnings, strict, _functions(path, request, items))
    model = _with_steady_state_file(model, path, warnings)
    fixed = [s for variant in chosen for s in variant.body if isinstance(s, Assignment)]
    measures = read_measures(whole_file, model, declared, {assignment.target.name for assignment in fixed})
    return Program(
        request,
        path,
        tuple(items),
        _with_assignments(model, fixed),
        measures,
        declared,
        tuple(chosen),
        tuple(warnings),
        _grids(whole_file),
        _matrices(whole_file),
        households,
        strict,
    )


def _brings_planner(statement: Statement) -> bool:
    return isinstance(statement, Command) and statement.keyword in keywords.SOLVES_FOR_PLANNER


def _functions(path: Path, request: Request, items: Sequence[Item]) -> Functions:
    def is_users(name: str) -> bool:
        return any(files.is_file(folder / f"{name}.m") for folder in (path.parent, *request.search_path))

    def may_exist(name: str) -> bool:
        from modc.matlab.library.registry import find_builtin

        return is_users(name) or any("addpath" in text for text in matlab_text(items)) or bool(find_builtin(name))

    return Functions(is_users, may_exist)


def _with_steady_state_file(model: Model, path: Path, warnings: list[Notice]) -> Model:
    file = path.with_name(f"{path.stem}_steadystate.m")
    if not files.is_file(file):
        return model
    if model.steady_state_model:
        message = f"as in Dynare, {file.name} takes the place of `steady_state_model`"
        warnings.append(Notice(message, model.steady_state_model[0].place))
    return replace(model, steady_state_model=None, steady_state_file=Place(str(file), 1, 1))


def _grids(statements: Sequence[Statement]) -> dict[str, Call]:
    """A later entry replaces an earlier one for the same name."""
    entries = [entry for s in statements if isinstance(s, Command) and s.keyword == "grids" for entry in s.entries]
    return {e.target.name: e.value for e in entries if isinstance(e, Assignment) and isinstance(e.value, Call)}


def _matrices(statements: Sequence[Statement]) -> dict[str, Figure]:
    entries = [entry for s in statements if isinstance(s, Command) and s.keyword == "matrices" for entry in s.entries]
    for entry in entries:
        if not isinstance(entry, Figure) or entry.case or {tag.name for tag in entry.tags} - {"long_name", "figure"}:
            raise ModelFileError(
                "a line of `matrices` is `name = ...`, with the tags long_name and figure", entry.place
            )
    return {entry.name: entry for entry in entries if isinstance(entry, Figure)}


def _switches(chosen: Sequence[Variant], given: Mapping[str, object]) -> dict[str, object]:
    switches: dict[str, object] = {}
    for option in (command.options[0] for variant in chosen for command in variant.defines):
        try:
            switches[option.name] = given[option.name] if option.name in given else read_define(str(option.value))
        except UsageError as error:
            raise ModelFileError(error.cause, option.place) from None
    return switches


def _with_assignments(model: Model, assignments: Sequence[Assignment]) -> Model:
    """A variant's value for a parameter also replaces the line of `steady_state_model` that computes it."""
    fixed = {assignment.target.name for assignment in assignments} & set(model.parameters)
    if model.steady_state_model is None or not fixed:
        return model
    return replace(
        model, steady_state_model=tuple(line for line in model.steady_state_model if line.target.name not in fixed)
    )


def _unwind(request: Request) -> tuple[Path, list[Path], list[str], list[str]]:
    """The file with the model; the variant files, in the order in which they apply; the variants that are wanted by
    name; and those that the files build on."""
    applied: list[Path] = []
    inherited = list(request.replacing)

    def descend(path: Path, seen: tuple[Path, ...]) -> Path:
        base = base_of(read_text(path), str(path))
        if base is None:
            return path
        name, names, place = base
        found = next(
            (c for c in (path.parent / name, shipped_models().get(name)) if c and c != path and files.is_file(c)), None
        )
        if found is None or found in seen or len(seen) > limits.MACRO_NESTING:
            raise ModelFileError(
                f"cannot build on `{name}`: {'it builds on this file' if found else 'there is no such file'}", place
            )
        inherited.extend(names)
        root = descend(found, (*seen, path))
        applied.extend({path} - set(applied))
        return root

    root = descend(request.path, ())
    for name in (name for name in (*request.replacing, *request.variants) if name.lower().endswith(".mod")):
        file = next((c for c in (Path(name), request.path.parent / name) if files.is_file(c)), Path(name))
        base = descend(file, ())
        if base == file:
            applied.append(file)
        elif base.name != root.name:
            raise UsageError(f"{name} is a variant of {base.name}, not of {root.name}")
    return (
        root,
        applied,
        *([name for name in names if not name.lower().endswith(".mod")] for names in (request.variants, inherited)),
    )  # type: ignore[return-value]
