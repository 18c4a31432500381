"""From the statements of a file to its checked model."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from modc.errors import ModcError, ModelFileError, Notice, Place, UnsupportedError, raise_all, suggestion
from modc.model.checks import check_model
from modc.model.conditions import read_condition
from modc.model.functions import ALIASES, ARITIES, CONSTANTS
from modc.model.model import Equation, Kind, Model, Symbol
from modc.model.resolve import Resolver, check_size
from modc.syntax.expression import Number, names_in
from modc.syntax.tree import Assignment, Command, Declaration, Entry, EquationLine, Option, Statement

KINDS = {
    "var": Kind.ENDOGENOUS,
    "varexo": Kind.EXOGENOUS,
    "varexo_det": Kind.EXOGENOUS,
    "parameters": Kind.PARAMETER,
    "model_local_variable": Kind.LOCAL,
}
# These pick how Dynare evaluates a model, not what it computes.
WITHOUT_EFFECT = """block bytecode use_dll cutoff mfs static_mfs no_static differentiate_forward_vars
    parallel_local_files balanced_growth_test_tol""".split()
RESERVED = {*ARITIES, *ALIASES, *CONSTANTS, "steady_state", "expectation", "end"}


def build_model(statements: Sequence[Statement], warnings: list[Notice]) -> Model:
    """The model is that of the whole file, wherever its blocks stand among the commands."""
    builder = _Builder(warnings)
    for statement in statements:
        if isinstance(statement, Declaration):
            builder.declare_all(statement)
    for statement in statements:
        if isinstance(statement, Command) and statement.keyword == "model":
            builder.read_model_block(statement)
    formulas = [s for s in statements if isinstance(s, Command) and s.keyword == "steady_state_model"]
    closed_form = builder.read_steady_state_model(formulas) if formulas else None
    raise_all(builder.errors)
    check_size([equation.residual for equation in builder.equations])
    dynamic = [equation for equation in builder.equations if "static" not in equation.tags]
    model = Model(
        builder.symbols,
        tuple(replace(equation, number=number) for number, equation in enumerate(dynamic, start=1)),
        tuple(equation for equation in builder.equations if "static" in equation.tags),
        closed_form,
        linear=builder.linear,
    )
    check_model(model, warnings)
    return model


class _Builder:
    def __init__(self, warnings: list[Notice]) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.equations: list[Equation] = []
        self.errors: list[ModcError] = []
        self.warnings = warnings
        self.resolve = Resolver(self.symbols, self.errors, dynamic=True)
        self.linear = False

    def declare_all(self, declaration: Declaration) -> None:
        for option in declaration.options:
            self.errors.append(
                UnsupportedError(
                    f"modc does not have the option `{option.name}` of `{declaration.keyword}`", option.place
                )
            )
        for entry in declaration.names:
            attributes = self.as_texts(entry.attributes)
            kind = KINDS[declaration.keyword]
            self.declare(
                Symbol(entry.name, kind, entry.place, entry.tex, attributes, declaration.keyword == "varexo_det")
            )

    def declare(self, symbol: Symbol) -> None:
        earlier = self.symbols.get(symbol.name)
        if earlier is None:
            self.symbols[symbol.name] = symbol
            self.check_not_reserved(symbol.name, symbol.place)
        elif (earlier.kind, earlier.deterministic) == (symbol.kind, symbol.deterministic):
            self.warnings.append(Notice(f"`{symbol.name}` is declared twice, first at {earlier.place}", symbol.place))
        else:
            cause = f"`{symbol.name}` is declared twice: at {earlier.place} it is {earlier.kind.value}"
            self.errors.append(ModelFileError(cause, symbol.place))

    def check_not_reserved(self, name: str, place: Place) -> None:
        if name.lower() in RESERVED:
            self.errors.append(ModelFileError(f"`{name}` is a word of the language and cannot be a name", place))

    def as_texts(self, tags: Iterable[Option]) -> dict[str, str]:
        texts: dict[str, str] = {}
        for tag in tags:
            if tag.name in texts:
                self.errors.append(ModelFileError(f"`{tag.name}` is given twice", tag.place))
            texts[tag.name] = str(tag.value or "")
        return texts

    def read_model_block(self, block: Command) -> None:
        for option in block.options:
            self.linear |= option.name == "linear"
            if option.name not in ("linear", *WITHOUT_EFFECT):
                hint = suggestion(option.name, ["linear", *WITHOUT_EFFECT])
                self.errors.append(
                    ModelFileError(f"`{block.keyword}` has no option `{option.name}`", option.place, hint)
                )
        for entry in block.entries:
            try:
                self.read_entry(entry)
            except ModelFileError as error:
                self.errors.append(error)

    def read_entry(self, entry: Entry) -> None:
        if isinstance(entry, EquationLine):
            left = self.resolve(entry.left)
            right = self.resolve(entry.right) if entry.right else Number(0.0, entry.place)
            condition = read_condition(entry, self.resolve)
            self.equations.append(
                Equation(left, right, entry.place, len(self.equations) + 1, self.as_texts(entry.tags), condition)
            )
            return
        assert isinstance(entry, Assignment)
        name, value = entry.target.name, self.resolve(entry.value)
        if name in self.resolve.locals:
            raise ModelFileError(f"the local `{name}` is defined twice", entry.place)
        if name in self.symbols and self.symbols[name].kind is not Kind.LOCAL:
            raise ModelFileError(f"`{name}` is {self.symbols[name].kind.value} and cannot also be a local", entry.place)
        self.check_not_reserved(name, entry.place)
        self.resolve.locals[name] = value

    def read_steady_state_model(self, blocks: list[Command]) -> tuple[Assignment, ...]:
        # A name that is not declared becomes a temporary when it is first assigned.
        visible = {name: symbol for name, symbol in self.symbols.items() if symbol.kind is not Kind.LOCAL}
        resolve = Resolver(visible, self.errors, dynamic=False)
        assigned: set[str] = set()
        lines = []
        for block in blocks:
            self.errors += [
                ModelFileError("`steady_state_model` takes no options", option.place) for option in block.options
            ]
            for line in block.entries:
                assert isinstance(line, Assignment)
                target, value = line.target, resolve(line.value)
                for name in names_in(value):
                    if visible[name.name].kind is Kind.ENDOGENOUS and name.name not in assigned:
                        self.errors.append(
                            ModelFileError(f"`{name.name}` is used before this block gives it a value", name.place)
                        )
                        assigned.add(name.name)
                if (
                    visible.setdefault(target.name, Symbol(target.name, Kind.PARAMETER, target.place)).kind
                    is Kind.EXOGENOUS
                ):
                    self.errors.append(
                        ModelFileError(f"the exogenous `{target.name}` is set in `initval`, not here", line.place)
                    )
                if target.shift or line.operator != "=":
                    self.errors.append(
                        ModelFileError("a line of this block has the form `name = expression;`", line.place)
                    )
                assigned.add(target.name)
                lines.append(replace(line, value=value))
        return tuple(lines)
