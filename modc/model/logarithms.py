"""Differences of logarithms whose arguments may both be negative."""

from modc.model.model import Model
from modc.syntax.expression import Call, Expr, call, names_in


def with_log_ratios(model: Model) -> Model:
    """Write log(x) - log(c), for a constant c, as log(x/c).

    Files do this to a variable with a negative steady state. It works in Dynare, where the imaginary parts cancel.
    """

    def is_constant(expression: Expr) -> bool:
        return not any(model.is_variable(name.name) and not name.steady for name in names_in(expression))

    def rule(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.function == "+"):
            return node
        terms: list[Expr] = []
        for term in node.arguments:
            match terms[-1:], term:
                case [Call("log", (level,))], Call("-", (Call("log", (base,)),)) if is_constant(base):
                    terms[-1] = call("log", call("/", level, base))
                case _:
                    terms.append(term)
        return node if len(terms) == len(node.arguments) else terms[0] if len(terms) == 1 else call("+", *terms)

    return model.rewritten(rule)
