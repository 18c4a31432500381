"""Picking equations by their tags, for `model_replace` and `model_remove`."""

from collections.abc import Mapping, Sequence

from modc.errors import ModelFileError, suggestion
from modc.model.model import Equation, Kind, Symbol
from modc.syntax.expression import names_in
from modc.syntax.tree import Command, Option


def selected(equations: Sequence[Equation], command: Command) -> list[Equation]:
    """The equations that match any of the command's selectors. Each selector has to match some."""
    if not command.options:
        raise ModelFileError(f"`{command.keyword}` needs the name of an equation", command.place)
    chosen: set[int] = set()
    for selector in command.options:
        pairs = selector.value if isinstance(selector.value, tuple) else (selector,)
        wanted = {pair.name or "name": str(pair.value or "") for pair in pairs if isinstance(pair, Option)}
        matches = {row for row, equation in enumerate(equations) if wanted and wanted.items() <= equation.tags.items()}
        if not matches:
            tags = ", ".join(f"{name}='{value}'" for name, value in wanted.items())
            hint = suggestion(wanted.get("name", ""), [equation.tags.get("name", "") for equation in equations])
            raise ModelFileError(f"no equation before this line has the tag {tags}", selector.place, hint)
        chosen |= matches
    return [equations[row] for row in sorted(chosen)]


def variable_of(equation: Equation, symbols: Mapping[str, Symbol]) -> str:
    """The variable that goes when the equation is removed."""
    on_the_left = {name.name for name in names_in(equation.left) if symbols[name.name].kind is Kind.ENDOGENOUS}
    if "endogenous" in equation.tags:
        return equation.tags["endogenous"]
    if len(on_the_left) != 1:
        hint = "Give it the tag `endogenous='x'`, or put just that variable on its left side."
        raise ModelFileError(
            f"{equation.title} is removed, but it is unclear which variable goes with it", equation.place, hint
        )
    return on_the_left.pop()
