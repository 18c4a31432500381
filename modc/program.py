"""A model file read and checked, ready to run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from modc.errors import Notice
from modc.matlab.structure import Item, flattened, nest
from modc.model.build import build_model
from modc.model.model import Model
from modc.syntax.header import read_header
from modc.syntax.macro.expand import expand
from modc.syntax.parser import parse
from modc.syntax.tree import Statement


@dataclass(frozen=True)
class Program:
    path: Path
    statements: tuple[Statement, ...]
    items: tuple[Item, ...]  # the statements, nested by MATLAB's control flow
    model: Model
    warnings: tuple[Notice, ...]
    echoes: tuple[Notice, ...]
    strict: bool = True  # false under Dynare's `nostrict`


def read_program(path: Path, defines: Mapping[str, object], include_paths: Sequence[Path] = ()) -> Program:
    header = read_header(path)
    expansion = expand(path, {**header.defines, **defines}, [*include_paths, *header.include])
    statements = parse(expansion.source)
    items = nest(statements)
    warnings = list(expansion.warnings)
    model = build_model(statements, warnings, header.strict)
    return Program(path, tuple(flattened(items)), items, model, tuple(warnings), expansion.echoes, header.strict)
