"""The households of a model: their variables, their equations, and the sums that the aggregate equations take."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from modc.errors import ModelFileError, Notice, UnsupportedError, counted
from modc.model.build import Functions, build_model
from modc.model.model import Equation, Kind, Model, Symbol
from modc.syntax.expression import Call, Expr, Name, names_in, nodes, rewrite, show
from modc.syntax.keywords import PLANNERS
from modc.syntax.tree import Assignment, Command, Declaration, DeclaredName, Entry, EquationLine, Statement

# What households must know of the aggregate model's names.
SHARED = ("var", "varexo", "varexo_det", "parameters", "predetermined_variables", "change_type")


class HouseholdBlock(NamedTuple):
    symbols: Mapping[str, Symbol]  # their own variables and shocks
    equations: tuple[Equation, ...]
    sums: Mapping[str, Expr]  # by the name under which the aggregate model has each as an exogenous variable

    def names_of(self, kind: Kind) -> tuple[str, ...]:
        return tuple(name for name, symbol in self.symbols.items() if symbol.kind is kind)

    @property
    def names_used(self) -> list[Name]:
        bounds = [
            side for e in self.equations if e.condition for side in (e.condition.lower, e.condition.upper) if side
        ]
        return names_in(*(equation.residual for equation in self.equations), *self.sums.values(), *bounds)


def _is_individual(statement: Statement) -> bool:
    return isinstance(statement, Declaration | Command) and any(o.name == "heterogeneity" for o in statement.options)


def _plain(statement: Statement, dimension: str | None) -> Statement:
    assert isinstance(statement, Declaration | Command)
    option = next(option for option in statement.options if option.name == "heterogeneity")
    if statement.keyword not in ("var", "varexo", "model"):
        raise UnsupportedError(
            f"`{statement.keyword}` takes no `heterogeneity`", option.place, "Chains stand in `grids`."
        )
    if (option.value.name if isinstance(option.value, Name) else option.value) != dimension:
        raise ModelFileError("this is not the name that `heterogeneity_dimension` declares", option.place)
    return statement._replace(options=tuple(other for other in statement.options if other is not option))


def build_with_households(
    statements: Sequence[Statement], warnings: list[Notice], strict: bool, functions: Functions
) -> tuple[Model, HouseholdBlock | None]:
    declared = [s for s in statements if isinstance(s, Declaration) and s.keyword == "heterogeneity_dimension"]
    dimensions = [name for statement in declared for name in statement.names]
    if len(dimensions) > 1:
        raise UnsupportedError("modc has one dimension of heterogeneity", dimensions[1].place)
    individual = [_plain(s, dimensions[0].name if dimensions else None) for s in statements if _is_individual(s)]
    if not individual:
        return build_model([s for s in statements if s not in declared], warnings, strict, functions=functions), None
    for planner in (s for s in statements if isinstance(s, Command) and s.keyword in PLANNERS):
        raise UnsupportedError(f"`{planner.keyword}` does not take a model with households", planner.place)
    terms: dict[str, Expr] = {}

    def summed(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.function.lower() == "sum"):
            return node
        if len(node.arguments) != 1 or any(isinstance(n, Name) and n.name in terms for n in nodes(node)):
            raise ModelFileError("`SUM` takes one expression, without another `SUM`", node.place)
        terms.setdefault(name := f"SUM({show(node.arguments[0])})", node.arguments[0])
        return Name(name, node.place)

    def without_sums(entry: Entry) -> Entry:
        if isinstance(entry, EquationLine):
            return entry._replace(left=rewrite(entry.left, summed), right=entry.right and rewrite(entry.right, summed))
        return entry._replace(value=rewrite(entry.value, summed)) if isinstance(entry, Assignment) else entry

    aggregate = [
        s._replace(entries=tuple(map(without_sums, s.entries)))
        if isinstance(s, Command) and s.keyword in ("model", "model_replace")
        else s
        for s in statements
        if s not in declared and not _is_individual(s)
    ]
    # The households' side is built like any model, with each summed term as one more equation.
    place = individual[0].place
    lines = tuple(EquationLine(term, None, None, (), term.place) for term in terms.values())
    shared = [s for s in aggregate if isinstance(s, Declaration) and s.keyword in SHARED]
    both = build_model([*shared, *individual, Command("model", (), (), place, lines)], [], checked=False)
    own = {name.name: both.symbols[name.name] for s in individual if isinstance(s, Declaration) for name in s.names}
    count = len(both.equations) - len(terms)
    block = HouseholdBlock(
        own, both.equations[:count], {name: e.left for name, e in zip(terms, both.equations[count:], strict=True)}
    )
    for name in (name for s in shared for name in s.names if name.name in own):
        raise ModelFileError(f"`{name.name}` is declared both for households and for the aggregate", name.place)
    _check(block, both)
    for entry in (e for s in aggregate if isinstance(s, Command) for e in s.entries if isinstance(e, EquationLine)):
        for used in (used for used in names_in(entry.left, entry.right or entry.left) if used.name in own):
            hint = f"For its total, write `SUM({used.name})`."
            raise ModelFileError(f"`{used.name}` belongs to a household, not to the aggregate", used.place, hint)
    sums = Declaration(
        "varexo_det", (), tuple(DeclaredName(name, None, (), term.place) for name, term in terms.items()), place
    )
    elsewhere = {name.name for name in block.names_used}
    return build_model([*aggregate, sums], warnings, strict, used_elsewhere=elsewhere), block


def _check(block: HouseholdBlock, both: Model) -> None:
    variables, place = (
        block.names_of(Kind.ENDOGENOUS),
        next(iter(block.symbols.values())).place if block.symbols else both.equations[0].place,
    )
    if len(block.equations) != len(variables) or not variables:
        raise ModelFileError(
            f"the households have {counted(len(block.equations), 'equation')} for "
            f"{counted(len(variables), 'variable')}",
            place,
        )
    residuals = [equation.residual for equation in block.equations]
    for node in nodes(*residuals, *block.sums.values()):
        if isinstance(node, Call) and node.function == "expectation":
            raise UnsupportedError("households take no `EXPECTATION`; give the expectation a variable", node.place)
    for name in names_in(*residuals, *block.sums.values()):
        if name.name in block.symbols and abs(name.shift) > (name.name in variables):
            raise UnsupportedError(
                f"`{show(name)}` reaches too far: a household's variables take -1 and +1, its shocks no date",
                name.place,
            )
    for name in (name for name in names_in(*residuals) if name.steady and name.name in variables):
        raise UnsupportedError("STEADY_STATE of a household's variable stands only inside `SUM`", name.place)
    states = {name.name for name in names_in(*residuals) if name.name in variables and name.shift < 0}
    if not states:
        raise ModelFileError("no variable of the households has a lag, so they have no distribution", place)
    for name in (name for name in names_in(*block.sums.values()) if name.name in variables):
        if name.shift > 0 or (name.shift and name.name not in states):
            raise UnsupportedError(
                f"`SUM` cannot take `{show(name)}`; give it a variable of the households", name.place
            )
    for equation in block.equations:
        if equation.condition and equation.condition.variable not in variables:
            raise ModelFileError("a household's equation can bound only its own variables", equation.condition.place)
