"""From the statements of a file to its checked model."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from modc.errors import ModcError, ModelFileError, Notice, Place, raise_all, suggestion
from modc.model import editing
from modc.model.checks import check_model
from modc.model.closed_form import read_closed_form
from modc.model.conditions import read_condition
from modc.model.declarations import SymbolTable
from modc.model.external import ExternalFunction
from modc.model.model import Equation, Kind, Model, Symbol, Trend, rewrite_equations
from modc.model.planner import with_planner
from modc.model.resolve import Resolver, check_size
from modc.model.switches import read_switches, sort_regimes
from modc.model.trends import with_trends, without_trends
from modc.syntax import keywords
from modc.syntax.expression import Call, Expr, Name, Number, names_in, show
from modc.syntax.options import items_of
from modc.syntax.tree import (
    Assignment,
    Command,
    Declaration,
    Entry,
    EquationLine,
    Option,
    Statement,
    declared_in_passing,
)

# These pick how Dynare evaluates a model, not what it computes.
WITHOUT_EFFECT = """block bytecode use_dll cutoff mfs static_mfs no_static
    parallel_local_files balanced_growth_test_tol""".split()


class Functions(NamedTuple):
    """Which MATLAB functions there are."""

    is_users: Callable[[str], bool] = lambda _: False
    may_exist: Callable[[str], bool] = lambda _: False


def _external_function(command: Command) -> tuple[str, ExternalFunction]:
    given = {option.name: option.value for option in command.options}
    for option in command.options:
        if option.name not in ("name", "nargs", "first_deriv_provided", "second_deriv_provided"):
            raise ModelFileError(f"`external_function` has no option `{option.name}`", option.place)
    name, count = given.get("name"), given.get("nargs", 1.0)
    if not (isinstance(name, str) and isinstance(count, float) and count.is_integer() and count >= 1):
        raise ModelFileError("this line has the form `external_function(name=f, nargs=2);`", command.place)
    first, second = (
        str(given.get(f"{order}_deriv_provided", "") or name * (f"{order}_deriv_provided" in given))
        for order in ("first", "second")
    )
    return name, ExternalFunction(int(count), (first, second), command.place)


def build_model(
    statements: Sequence[Statement],
    warnings: list[Notice],
    strict: bool = True,
    checked: bool = True,
    used_elsewhere: Collection[str] = (),
    functions: Functions = Functions(),
) -> Model:
    """The model is that of the whole file, wherever its blocks stand among the commands."""
    builder = _Builder(warnings, strict, functions)
    for statement in statements:
        builder.declare(statement)
    for statement in statements:
        try:
            builder.edit(statement)
        except ModelFileError as error:
            builder.errors.append(error)
    commands = [statement for statement in statements if isinstance(statement, Command)]
    model = with_planner(builder.finish(commands), commands, builder.resolve, warnings)
    if checked:
        check_model(model, warnings, used_elsewhere)
    return model


class _Builder:
    def __init__(self, warnings: list[Notice], strict: bool, functions: Functions) -> None:
        self.strict, self.functions = strict, functions
        self.errors: list[ModcError] = []
        self.table = SymbolTable(self.errors, warnings)
        self.symbols = self.table.symbols
        self.resolve = Resolver(self.symbols, self.errors, dynamic=True)
        self.equations: list[Equation] = []
        self.resolve.undeclared = None if strict else self.take_as_exogenous
        self.retired: list[str] = []
        self.linear = False
        self.differenced: Option | None = None
        self.resolve.is_users = functions.is_users

    def declare(self, statement: Statement) -> None:
        if isinstance(statement, Declaration):
            self.table.read(statement)
        elif isinstance(statement, Command):
            self.table.declare_in_passing(declared_in_passing(statement))
            if statement.keyword == "external_function":
                self.resolve.external_functions.update([_external_function(statement)])

    def edit(self, statement: Statement) -> None:
        match statement:
            case Command("model" | "model_options"):
                self.read_options(statement)
            case Command("model_replace" | "model_remove"):
                chosen = editing.selected(self.equations, statement)
                self.equations = [equation for equation in self.equations if not any(equation is c for c in chosen)]
                if statement.keyword == "model_remove":
                    self.retire([editing.variable_of(equation, self.symbols) for equation in chosen])
            case Declaration("var_remove", names=names):
                for entry in filter(self.table.is_declared, names):
                    if entry.name in self.names_used():
                        raise ModelFileError(f"`{entry.name}` cannot be removed: an equation uses it", entry.place)
                    self.retired.append(entry.name)
                    del self.symbols[entry.name]
        if isinstance(statement, Command) and statement.keyword in ("model", "model_replace"):
            for line in statement.entries:
                try:
                    self.read_entry(line)
                except ModelFileError as error:
                    self.errors.append(error)

    def take_as_exogenous(self, name: str, place: Place) -> None:
        self.symbols[name] = Symbol(name, Kind.EXOGENOUS, place)
        self.table.warnings.append(Notice(f"`{name}` is not declared; under `nostrict` it is exogenous", place))

    def names_used(self) -> set[str]:
        return {name.name for name in names_in(*(equation.residual for equation in self.equations))}

    def retire(self, names: list[str]) -> None:
        used = self.names_used()
        for name in dict.fromkeys(names):
            if name in used:
                self.symbols[name] = self.symbols[name]._replace(kind=Kind.EXOGENOUS)
            else:
                self.retired.append(name)
                self.symbols.pop(name, None)

    def read_options(self, block: Command) -> None:
        for option in block.options:
            self.linear |= option.name == "linear"
            if option.name == "differentiate_forward_vars":
                self.differenced = option
            elif option.name not in ("linear", *WITHOUT_EFFECT):
                hint = suggestion(option.name, ["linear", *WITHOUT_EFFECT])
                self.errors.append(
                    ModelFileError(f"`{block.keyword}` has no option `{option.name}`", option.place, hint)
                )

    def read_entry(self, entry: Entry) -> None:
        if isinstance(entry, EquationLine):
            tags = {tag.name: str(tag.value or "") for tag in entry.tags}
            if len(tags) < len(entry.tags):
                raise ModelFileError("this equation has the same tag twice", entry.tags[0].place)
            if tags.get("binds", "on_bound") not in ("on_bound", "off_bound"):
                raise ModelFileError(
                    f"the tag `binds` is 'on_bound' or 'off_bound', not '{tags['binds']}'", entry.place
                )
            if tags.get("mcp", "").strip().isidentifier():  # Dynare passes over such a tag
                self.table.warnings.append(Notice("this `mcp` tag has no `<` or `>`, and bounds nothing", entry.place))
                entry = entry._replace(tags=tuple(tag for tag in entry.tags if tag.name != "mcp"))
                del tags["mcp"]
            left = self.resolve(entry.left)
            right = self.resolve(entry.right) if entry.right else Number(0.0, entry.place)
            self.equations.append(
                Equation(left, right, entry.place, len(self.equations) + 1, tags, read_condition(entry, self.resolve))
            )
            return
        assert isinstance(entry, Assignment)
        name, value = entry.target.name, self.resolve(entry.value)
        if name in self.resolve.locals:
            raise ModelFileError(f"the local `{name}` is defined twice", entry.place)
        if name in self.symbols and self.symbols[name].kind is not Kind.LOCAL:
            raise ModelFileError(f"`{name}` is {self.symbols[name].kind.value} and cannot also be a local", entry.place)
        self.table.check_not_reserved(name, entry.place)
        self.resolve.locals[name] = value

    def trends(self, option: str) -> dict[str, Trend]:
        return {
            name: Trend(self.resolve(given.value), additive=key != option)
            for key in (option, f"log_{option}")
            for name, given in self.table.options[key].items()
            if isinstance(given.value, Number | Name | Call)
        }

    def end_of_period(self, node: Expr) -> Expr:
        early = isinstance(node, Name) and node.name in self.table.predetermined and not node.steady
        return replace(node, shift=node.shift - 1) if early and isinstance(node, Name) else node

    def finish(self, commands: list[Command]) -> Model:
        planners = [command for command in commands if command.keyword in keywords.PLANNERS]
        for command in planners:
            tex = next((str(o.value) for o in command.options if o.name == "planner_discount_latex_name"), None)
            self.symbols.setdefault(keywords.DISCOUNT, Symbol(keywords.DISCOUNT, Kind.PARAMETER, command.place, tex))
        instruments = [
            str(n) for c in planners for o in c.options if o.name == "instruments" for n in items_of(o.value)
        ]
        formulas = [command for command in commands if command.keyword == "steady_state_model"]
        may_exist = self.functions.may_exist
        closed_form = (
            read_closed_form(formulas, self.symbols, self.errors, self.resolve, may_exist, instruments)
            if formulas
            else None
        )
        deflators, growth = self.trends("deflator"), self.trends("growth_factor")
        raise_all(self.errors)
        switches = read_switches(
            [command for command in commands if command.keyword == "occbin_constraints"], self.resolve
        )
        raise_all(self.errors)
        for dated in self.resolve.dated_parameters.values():
            message = f"`{dated.name}` is a parameter, so `{show(dated)}` is the same number at every date"
            self.table.warnings.append(Notice(f"{message}; if it should move, declare it under `var`", dated.place))
        if not self.strict:
            used = self.names_used()
            self.retire(
                [name for name, symbol in self.symbols.items() if symbol.kind is Kind.ENDOGENOUS and name not in used]
            )
        check_size([equation.residual for equation in self.equations])
        counts = accumulate("static" not in e.tags and "bind" not in e.tags for e in self.equations)
        original = tuple(replace(e, number=max(1, count)) for e, count in zip(self.equations, counts, strict=True))
        equations = rewrite_equations(original, self.end_of_period) if self.table.predetermined else original
        trending: tuple[Equation, ...] = ()
        if deflators or growth:
            trending = with_trends(equations, deflators, growth, Model(self.symbols, ()).is_variable)
            equations = without_trends(trending, growth)
        usual, alternatives = sort_regimes(equations, switches)
        return Model(
            self.symbols,
            tuple(equation for equation in usual if "static" not in equation.tags),
            tuple(equation for equation in usual if "static" in equation.tags),
            closed_form,
            linear=self.linear,
            switches=switches,
            alternatives=tuple(alternatives),
            in_logs=tuple(name for name in self.table.options["log"] if name in self.symbols),
            growth=growth,
            trending=trending,
            original=original,
            retired=frozenset(self.retired),
            externals={name: self.resolve.external_functions[name] for name in sorted(self.resolve.externals_used)},
            differenced=self.differenced_variables(),
        )

    def differenced_variables(self) -> tuple[str, ...]:
        if (option := self.differenced) is None:
            return ()
        model = Model(self.symbols, ())
        names = model.endogenous if option.value is None else tuple(map(str, items_of(option.value)))
        for name in names:
            model.expect(Name(name, option.place), Kind.ENDOGENOUS)
        return names
