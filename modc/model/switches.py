"""Reading `occbin_constraints`, and sorting the equations that `bind` and `relax` tags assign to regimes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from modc.errors import ModelFileError, suggestion
from modc.model.model import Alternative, Equation, Kind, Switch
from modc.model.resolve import Resolver
from modc.syntax.expression import Call, Expr, names_in, show
from modc.syntax.tree import Clause, Command

INEQUALITIES = ("<", ">", "<=", ">=")


def read_switches(blocks: Sequence[Command], resolve: Resolver) -> tuple[Switch, ...]:
    groups: dict[str, dict[str, Clause]] = {}
    for clause in (entry for block in blocks for entry in block.entries if isinstance(entry, Clause)):
        if clause.word == "name":
            if groups.setdefault(clause.names[0].name, {"name": clause})["name"] is not clause:
                raise ModelFileError(f"there is already a constraint '{clause.names[0].name}'", clause.place)
        elif not groups or list(groups.values())[-1].setdefault(clause.word, clause) is not clause:
            raise ModelFileError("a constraint is `name 'x'; bind ...;`, then optionally `relax ...;`", clause.place)
    switches = []
    for name, group in groups.items():
        if "bind" not in group:
            raise ModelFileError(f"the constraint '{name}' has no `bind` condition", group["name"].place)
        bind, *relax = (_inequality(group[word].values[0], resolve) for word in ("bind", "relax") if word in group)
        switches.append(Switch(name, bind, relax[0] if relax else None, group["name"].place))
    return tuple(switches)


def _inequality(written: Expr, resolve: Resolver) -> Call:
    condition = resolve(written)
    if not (isinstance(condition, Call) and condition.function in INEQUALITIES):
        raise ModelFileError(f"`{show(written, 60)}` is not an inequality", written.place)
    for name in names_in(condition):
        if name.shift or resolve.symbols[name.name].kind not in (Kind.ENDOGENOUS, Kind.PARAMETER):
            hint = "Define a variable for it in the model block."
            raise ModelFileError(
                f"a condition takes current endogenous variables, not `{show(name)}`", name.place, hint
            )
    return condition


def sort_regimes(equations: Sequence[Equation], switches: Sequence[Switch]) -> tuple[list[Equation], list[Alternative]]:
    """The equations of the regime in which nothing binds, and those that replace them in the others."""
    requirements = [_requirements(equation, switches) for equation in equations]
    versions: dict[str, list[int]] = {}
    for position, (equation, required) in enumerate(zip(equations, requirements, strict=True)):
        if required and "name" not in equation.tags:
            raise ModelFileError(
                "an equation with a `bind` or `relax` tag needs a `name`, shared with its other versions",
                equation.place,
            )
        if required:
            versions.setdefault(equation.tags["name"], []).append(position)
    for name, positions in versions.items():
        involved = list(dict.fromkeys(switch for position in positions for switch in requirements[position]))
        for states in product((False, True), repeat=min(len(involved), 12)):
            regime = dict(zip(involved, states, strict=False))
            found = sum(
                all(regime.get(switch, False) == state for switch, state in requirements[p].items()) for p in positions
            )
            if found != 1:
                where = " and ".join(
                    f"'{switch}' {'binds' if state else 'is relaxed'}" for switch, state in regime.items()
                )
                raise ModelFileError(
                    f"the equation '{name}' has {found or 'no'} version{'s' * bool(found)} for the regime in "
                    f"which {where}",
                    equations[positions[0]].place,
                )
    for switch in switches:
        if not any(switch.name in required for required in requirements):
            raise ModelFileError(
                f"no equation has a `bind` or `relax` tag for the constraint '{switch.name}'", switch.place
            )

    reference = [
        equation for equation, required in zip(equations, requirements, strict=True) if not any(required.values())
    ]
    dynamic = [equation for equation in reference if "static" not in equation.tags]
    rows = {e.tags["name"]: row for row, e in enumerate(dynamic) if "relax" in e.tags}
    return reference, [
        Alternative(rows[equation.tags["name"]], replace(equation, number=rows[equation.tags["name"]] + 1), required)
        for equation, required in zip(equations, requirements, strict=True)
        if any(required.values())
    ]


def _requirements(equation: Equation, switches: Sequence[Switch]) -> dict[str, bool]:
    required: dict[str, bool] = {}
    known = [switch.name for switch in switches]
    for tag in ("bind", "relax"):
        for name in map(str.strip, equation.tags[tag].split(",")) if tag in equation.tags else ():
            if name not in known:
                hint = suggestion(name, known) or "Name it in an `occbin_constraints` block."
                raise ModelFileError(f"there is no constraint '{name}'", equation.place, hint)
            if name in required or equation.condition or "static" in equation.tags:
                raise ModelFileError(
                    f"the tag `{tag}='{name}'` contradicts another tag or condition of this equation", equation.place
                )
            required[name] = tag == "bind"
    return required
