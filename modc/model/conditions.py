"""Reading a complementarity condition, from an `mcp` tag or from what follows ⟂."""

from collections.abc import Mapping

from modc.errors import ModelFileError
from modc.model.model import Condition, Kind, Symbol
from modc.model.resolve import Resolver
from modc.syntax.expression import Call, Expr, Name, names_in, show
from modc.syntax.parser import parse_expression
from modc.syntax.tree import EquationLine

FORMS = "Write `x > lower`, `x < upper` or `lower < x < upper`, with one endogenous variable at the current date."
ASCENDING = {"<": True, "<=": True, ">": False, ">=": False}


def read_condition(line: EquationLine, resolve: Resolver) -> Condition | None:
    tag = next((tag for tag in line.tags if tag.name == "mcp"), None)
    if tag and line.condition:
        raise ModelFileError("an equation takes an `mcp` tag or ⟂, not both", tag.place)
    written = parse_expression(str(tag.value or ""), tag.place) if tag else line.condition
    if written is None:
        return None
    faults = len(resolve.errors)
    chain = [resolve(link) for link in _ascending_chain(written)]
    if len(resolve.errors) > faults:
        return None
    variables = [i for i, link in enumerate(chain) if _is_current_variable(link, resolve.symbols)]
    if not variables or (len(chain) == 3 and 1 not in variables):
        raise ModelFileError(f"`{show(written, 60)}` does not bound a variable", written.place, FORMS)
    position = 1 if len(chain) == 3 else variables[0]
    lower, variable, upper = [None, *chain, None][position : position + 3]
    assert isinstance(variable, Name)
    for name in names_in(*filter(None, (lower, upper))):
        if resolve.symbols[name.name].kind is not Kind.PARAMETER:
            hint = "Define a variable for the distance to the bound, and bound that by zero."
            raise ModelFileError(f"a bound may hold only numbers and parameters, not `{show(name)}`", name.place, hint)
    return Condition(variable.name, lower, upper, written.place)


def _ascending_chain(written: Expr) -> list[Expr]:
    """`a < b < c` or `c > b > a` as [a, b, c]."""
    chain: list[Expr] = []
    directions = set()
    rest = written
    while isinstance(rest, Call) and rest.function in ASCENDING:
        directions.add(ASCENDING[rest.function])
        rest, last = rest.arguments
        chain.insert(0, last)
    if len(directions) != 1 or len(chain) > 2:
        raise ModelFileError(f"`{show(written, 60)}` is not a complementarity condition", written.place, FORMS)
    return [rest, *chain] if directions.pop() else [rest, *chain][::-1]


def _is_current_variable(node: Expr, symbols: Mapping[str, Symbol]) -> bool:
    return isinstance(node, Name) and not node.shift and not node.steady and symbols[node.name].kind is Kind.ENDOGENOUS
