"""Reading `steady_state_model`."""

from collections.abc import Callable, Mapping, Sequence

from modc.errors import ModcError, ModelFileError
from modc.model.model import Kind, Symbol
from modc.model.resolve import Resolver
from modc.syntax.expression import names_in
from modc.syntax.tree import Assignment, Command


def read_closed_form(
    blocks: Sequence[Command],
    symbols: Mapping[str, Symbol],
    errors: list[ModcError],
    of_model: Resolver,
    is_function: Callable[[str], bool],
    given: Sequence[str] = (),
) -> tuple[Assignment, ...]:
    """`given` are the variables that the block may read without setting them: a planner's instruments."""
    # A name that is not declared becomes a temporary when it is first assigned.
    visible = {name: symbol for name, symbol in symbols.items() if symbol.kind not in (Kind.LOCAL, Kind.TREND)}
    resolve = Resolver(visible, errors, dynamic=False)
    resolve.external_functions, resolve.is_users = of_model.external_functions, of_model.is_users
    resolve.is_function = is_function
    assigned = set(given)
    lines = []
    for block in blocks:
        errors += [ModelFileError("`steady_state_model` takes no options", option.place) for option in block.options]
        for line in block.entries:
            assert isinstance(line, Assignment)
            target, value = line.target, resolve(line.value)
            for name in names_in(value):
                if visible[name.name].kind is Kind.ENDOGENOUS and name.name not in assigned:
                    errors.append(
                        ModelFileError(f"`{name.name}` is used before this block gives it a value", name.place)
                    )
                    assigned.add(name.name)
            if (
                visible.setdefault(target.name, Symbol(target.name, Kind.PARAMETER, target.place)).kind
                is Kind.EXOGENOUS
            ):
                errors.append(
                    ModelFileError(f"the exogenous `{target.name}` is set in `initval`, not here", line.place)
                )
            if target.shift or line.operator != "=":
                errors.append(ModelFileError("a line of this block has the form `name = expression;`", line.place))
            assigned.add(target.name)
            lines.append(line._replace(value=value))
    return tuple(lines)
