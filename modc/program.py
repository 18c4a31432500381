"""A model file read and checked, ready to run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from modc.errors import Notice
from modc.matlab.structure import Item, nest
from modc.model.build import build_model
from modc.model.model import Model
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


def read_program(path: Path, defines: Mapping[str, object], include_paths: Sequence[Path] = ()) -> Program:
    expansion = expand(path, defines, include_paths)
    statements = parse(expansion.source)
    items = nest(statements)
    warnings = list(expansion.warnings)
    model = build_model(statements, warnings)
    return Program(path, statements, items, model, tuple(warnings), expansion.echoes)
