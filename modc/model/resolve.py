"""Giving each name in an expression its meaning: a symbol at a date, a local, a function."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from modc import limits
from modc.errors import ModcError, ModelFileError, Place, UnsupportedError, counted, suggestion
from modc.model.external import ExternalFunction, Use
from modc.model.functions import ARITIES, CONSTANTS, builtin
from modc.model.model import Kind, Symbol
from modc.model.timing import without_expectation
from modc.syntax.expression import (
    PRECEDENCE,
    Call,
    Expr,
    Name,
    Number,
    call,
    fold_all,
    keyword_of,
    minus,
    nodes,
    rewrite,
    shifted,
    show,
)

LOGNORMAL = ("logncdf", "lognpdf")
FOREIGN_OPERATORS = ("var_expectation", "pac_expectation", "pac_target_nonstationary", "adl")


class Resolver:
    """Resolves the expressions of one block. Faults are collected in `errors`, so that all are reported together."""

    def __init__(self, symbols: Mapping[str, Symbol], errors: list[ModcError], dynamic: bool) -> None:
        self.symbols = symbols
        self.errors = errors
        self.dynamic = dynamic  # whether leads, lags and the operators of the model block are allowed
        self.locals: dict[str, Expr] = {}
        self.external_functions: dict[str, ExternalFunction] = {}
        self.is_function: Callable[[str], bool] = lambda _: False  # whether MATLAB's may be called undeclared
        self.is_users: Callable[[str], bool] = lambda _: False  # whether the user has a file of this name
        self.externals_used: set[str] = set()
        self.undeclared: Callable[[str, Place], None] | None = None  # declares a name, where that is allowed
        self.dated_parameters: dict[str, Name] = {}  # the first use of each with a lead or a lag
        self._unknown: set[str] = set()

    def __call__(self, expression: Expr) -> Expr:
        for node in nodes(expression) if self.dynamic else ():
            if isinstance(node, Call) and node.function in FOREIGN_OPERATORS:
                hint = "Write it out in the model language."
                self.errors.append(UnsupportedError(f"modc cannot evaluate `{node.function}`", node.place, hint))
                return Number(0.0, node.place)
        return rewrite(expression, self._rule)

    def _rule(self, node: Expr) -> Expr:
        try:
            if isinstance(node, Name):
                return self._name(node)
            return self._call(node) if isinstance(node, Call) and node.function not in PRECEDENCE else node
        except ModelFileError as error:
            self.errors.append(error)
            return Number(0.0, node.place)

    def _name(self, node: Name) -> Expr:
        if node.name in self.locals:
            return self.locals[node.name]
        if node.name in self.symbols and self.symbols[node.name].kind is Kind.LOCAL:
            raise ModelFileError(f"the local `{node.name}` is used before its `#` line defines it", node.place)
        if node.name in self.symbols:
            return node
        if node.name.lower() in CONSTANTS:
            return Number(CONSTANTS[node.name.lower()], node.place)
        return self._undeclared(node.name, node)

    def _undeclared(self, name: str, node: Name | Call) -> Expr:
        if self.undeclared and (isinstance(node, Name) or _shift_of(node) is not None):
            self.undeclared(name, node.place)
            return self._rule(node)
        if name in self._unknown:
            return Number(0.0, node.place)
        self._unknown.add(name)
        known = [*self.symbols, *self.locals, *(ARITIES if isinstance(node, Call) else ())]
        hint = suggestion(name, known) or "Declare it with `var`, `varexo` or `parameters`."
        if isinstance(node, Call) and _shift_of(node) is None and not hint.startswith("Did"):
            hint = "A MATLAB function needs its `.m` file beside this one" + (
                f", and the line `external_function(name={name}, nargs={len(node.arguments)});`."
                if self.dynamic
                else "."
            )
        raise ModelFileError(f"`{name}` is not declared", node.place, hint)

    def _call(self, node: Call) -> Expr:
        word = node.function.lower()
        if keyword_of(node):
            raise ModelFileError("`=` is not expected inside these brackets", node.place)
        if node.function == "[]":
            raise ModelFileError("a list in square brackets stands only in `grids`", node.place)
        if node.function in self.symbols or node.function in self.locals:
            return self._dated(node)
        if word == "steady_state" and self.dynamic:
            return rewrite(_only_argument(node), self._at_steady_state)
        if word == "expectation" and self.dynamic and len(node.arguments) == 2:
            return self._expectation(node)
        if word == "diff" and self.dynamic:
            level = _only_argument(node)
            return minus(level, shifted(level, -1, self._is_variable))
        if word.startswith("|"):
            return node.arguments[0]
        if known := builtin(node):
            return known
        if word in LOGNORMAL and len(node.arguments) in (1, 3) and not self.is_users(node.function):
            return _lognormal(node)
        return self._external(node)

    def _external(self, node: Call) -> Expr:
        use = Use.of(node.function) if node.function.startswith("@") else Use(node.function)
        declared = self.external_functions.get(use.name)
        if not (declared or (node.arguments and self.is_function(use.name))):
            return self._undeclared(use.name, node)
        if declared and self.dynamic and len(node.arguments) != declared.arguments:
            cause = f"`{use.name}` is declared with {counted(declared.arguments, 'argument')}"
            raise ModelFileError(f"{cause}, and has {len(node.arguments)} here", node.place)
        self.externals_used.add(use.name)
        return Call(use.function, node.arguments, node.place)

    def _is_variable(self, name: str) -> bool:
        return self.symbols[name].kind is not Kind.PARAMETER

    def _expectation(self, node: Call) -> Expr:
        date = whole_number(node.arguments[0])
        if date is None or abs(date) > limits.LEAD_OR_LAG:
            raise ModelFileError(
                f"the date of EXPECTATION must be a whole number up to {limits.LEAD_OR_LAG:,}", node.place
            )
        return Call("expectation", (Number(float(date), node.place), node.arguments[1]), node.place)

    def _dated(self, node: Call) -> Expr:
        name, shift = node.function, _shift_of(node)
        if shift is None:
            inside = ", ".join(show(argument, 30) for argument in node.arguments)
            hint = f"For a product, write `{name}*({inside})`."
            raise ModelFileError(
                f"the lead or lag of `{name}` must be a whole number, not `{inside}`", node.place, hint
            )
        if not self.dynamic:
            raise ModelFileError(f"`{name}` takes no lead or lag outside the model block", node.place)
        if abs(shift) > limits.LEAD_OR_LAG:
            raise ModelFileError(
                f"a lead or lag of {abs(shift):,} is past the limit of {limits.LEAD_OR_LAG:,}", node.place
            )
        if shift and (name in self.locals or self.symbols[name].kind is Kind.LOCAL):
            hint = "Define another local for that date, or make it a variable."
            raise ModelFileError(f"the local `{name}` takes no lead or lag", node.place, hint)
        constant = name in self.locals or self.symbols[name].kind is Kind.PARAMETER
        if constant and shift:
            self.dated_parameters.setdefault(name, Name(name, node.place, shift))
        return self._name(Name(name, node.place, 0 if constant else shift))

    def _at_steady_state(self, node: Expr) -> Expr:
        if not isinstance(node, Name) or (kind := self.symbols[node.name].kind) is Kind.PARAMETER:
            return without_expectation(node)
        if kind is not Kind.ENDOGENOUS:
            raise ModelFileError(f"`{node.name}` is {kind.value} and cannot stand in STEADY_STATE()", node.place)
        return replace(node, shift=0, steady=True)


def _lognormal(node: Call) -> Expr:
    """In the functions of the model language, so that all derivatives are exact. Both are zero up to zero."""
    x, *moments = node.arguments
    inside = call("max", x, Number(1e-100, node.place))
    if node.function.lower() == "logncdf":
        return call("normcdf", call("log", inside), *moments)
    return call("/", call("normpdf", call("log", inside), *moments), inside)


def _only_argument(node: Call) -> Expr:
    if len(node.arguments) != 1:
        raise ModelFileError(f"`{node.function}` takes 1 argument, not {len(node.arguments)}", node.place)
    return node.arguments[0]


def _shift_of(node: Call) -> int | None:
    return whole_number(node.arguments[0]) if len(node.arguments) == 1 else None


def whole_number(node: Expr) -> int | None:
    match node:
        case Number(value) if value.is_integer():
            return int(value)
        case Call("-", (Number(value),)) if value.is_integer():
            return -int(value)
    return None


def check_size(roots: list[Expr]) -> None:
    """Refuse what would exhaust the stack or the memory of the symbolic library."""

    def measure(node: Expr, parts: list[tuple[int, int]]) -> tuple[int, int]:
        if not parts:
            return 1, 1
        depths, sizes = zip(*parts, strict=True)
        depth, size = 1 + max(depths), 1 + sum(sizes)
        if depth > limits.EXPRESSION_DEPTH:
            raise ModelFileError(
                f"this expression nests deeper than the limit of {limits.EXPRESSION_DEPTH:,}", node.place
            )
        if size > limits.EXPRESSION_SIZE:
            cause = (
                f"with its locals written out, this expression is past the limit of {limits.EXPRESSION_SIZE:,} terms"
            )
            raise ModelFileError(cause, node.place)
        return depth, size

    fold_all(roots, measure)
