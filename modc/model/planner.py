"""Reading the statements of optimal policy, and choosing the pass that completes the model."""

from collections.abc import Sequence
from dataclasses import replace

from modc.errors import ModelFileError, Notice, Place, UnsupportedError, counted, listing, raise_all
from modc.model.conditions import read_condition
from modc.model.model import Condition, Equation, Kind, Model, Planner, Regime
from modc.model.resolve import Resolver
from modc.syntax.expression import Call, Expr, Name, Number, names_in, nodes, show
from modc.syntax.options import FLAG, NAMES, TEXT, Form, OptionTable, Setting, read_options
from modc.syntax.tree import Command, EquationLine

REGIMES = {
    "ramsey_model": Regime.COMMITMENT,
    "ramsey_policy": Regime.COMMITMENT,
    "discretionary_model": Regime.DISCRETION,
    "discretionary_policy": Regime.LINEAR_QUADRATIC,
}
PLANNER_OPTIONS: OptionTable = {
    "planner_discount": Setting(Form("an expression", lambda value: value), "The planner's discount factor", once=True),
    "planner_discount_latex_name": Setting(TEXT, "Its name in LaTeX", once=True),
    "instruments": Setting(NAMES, "The variables that the planner sets", once=True),
}
MODEL_OPTIONS: OptionTable = {**PLANNER_OPTIONS, "minimize": Setting(FLAG), "maximize": Setting(FLAG)}


def with_planner(model: Model, commands: Sequence[Command], resolve: Resolver, warnings: list[Notice]) -> Model:
    """The model with the conditions of the file's planner, if it has one."""
    chosen = [command for command in commands if command.keyword in REGIMES]
    objectives = [command for command in commands if command.keyword == "planner_objective"]
    blocks = [command for command in commands if command.keyword == "ramsey_constraints"]
    if not chosen:
        if blocks:
            warnings.append(Notice("without `ramsey_model`, `ramsey_constraints` bounds nothing", blocks[0].place))
        return model
    first, regime = chosen[0], REGIMES[chosen[0].keyword]
    if rival := next((command for command in chosen if REGIMES[command.keyword] is not regime), None):
        cause = f"`{rival.keyword}` cannot follow `{first.keyword}` of line {first.place.line}: each changes the model"
        raise ModelFileError(cause, rival.place, "Put each in a `variant`.")
    if not objectives:
        raise ModelFileError(f"`{first.keyword}` needs a `planner_objective`", first.place)
    for what, present in (("`occbin_constraints`", model.switches), ("[static] equations", model.static_equations)):
        if present:
            hint = "Bound a variable in `ramsey_constraints`; `solver=occbin` takes such bounds." * bool(model.switches)
            raise UnsupportedError(f"`{first.keyword}` does not take a model with {what}", first.place, hint)
    instruments, sense = _options(chosen, model)
    planner = Planner(regime, _objective(objectives[-1], resolve), instruments, len(model.equations), first.place)
    model = replace(
        model,
        externals={
            name: resolve.external_functions[name]
            for name in sorted(resolve.externals_used)
            if name in resolve.external_functions
        },
    )
    _count_equations(model, planner, first.keyword, warnings)
    bounds = _bounds(blocks, resolve)
    if regime is Regime.LINEAR_QUADRATIC:
        return _with_placeholders(model, planner, bounds)
    from modc.model.lagrangian import with_conditions

    for _, condition in model.conditions:
        message = (
            f"the planner takes this equation to hold always, and does not foresee the bound on "
            f"`{condition.variable}`; a bound on the planner's choice belongs in `ramsey_constraints`"
        )
        warnings.append(Notice(message, condition.place))
    return with_conditions(model, planner, bounds, sense)


def _options(commands: Sequence[Command], model: Model) -> tuple[tuple[str, ...], int]:
    """The instruments; and 1 if the objective is said to be minimised, -1 if maximised, or else 0."""
    instruments: tuple[str, ...] = ()
    sense = 0
    for command in commands:
        own = tuple(o for o in command.options if command.keyword.endswith("_model") or o.name in PLANNER_OPTIONS)
        given = read_options(command._replace(options=own), MODEL_OPTIONS)
        if command.names and command.keyword.endswith("_model"):
            raise ModelFileError(f"`{command.keyword}` takes no list of names", command.names[0].place)
        if given.get("minimize") and given.get("maximize"):
            raise ModelFileError("`minimize` and `maximize` exclude each other", command.place)
        for name in given.get("instruments", ()):
            model.expect(Name(name, command.place), Kind.ENDOGENOUS)
        instruments = tuple(dict.fromkeys(given.get("instruments", instruments)))
        sense = given.get("minimize", 0) - given.get("maximize", 0) or sense
    return instruments, sense


def _objective(command: Command, resolve: Resolver) -> Expr:
    written = command.options[0].value
    assert isinstance(written, Number | Name | Call)
    objective = resolve(written)
    raise_all(resolve.errors)
    for node in nodes(objective):
        if node.shift if isinstance(node, Name) else isinstance(node, Call) and node.function == "expectation":
            hint = "Define a variable for it in the model block, and use that."
            raise ModelFileError(f"`planner_objective` takes no lead or lag: `{show(node, 40)}`", node.place, hint)
    if not any(resolve.symbols[n.name].kind is Kind.ENDOGENOUS and not n.steady for n in names_in(objective)):
        raise ModelFileError("`planner_objective` holds no endogenous variable", command.place)
    return objective


def _count_equations(model: Model, planner: Planner, keyword: str, warnings: list[Notice]) -> None:
    free, named = len(model.endogenous) - len(model.equations), planner.instruments
    sizes = (
        f"the model has {counted(len(model.equations), 'equation')} for {counted(len(model.endogenous), 'variable')}"
    )
    if free < 1:
        hint = "Take out the policy rule: one equation for each instrument."
        raise ModelFileError(f"{sizes}, which leaves the planner nothing to choose", planner.place, hint)
    if (named or planner.regime is Regime.LINEAR_QUADRATIC) and len(named) != free:
        cause = f"{sizes}, so `{keyword}` needs {counted(free, 'instrument')}, and it has {listing(named) or 'none'}"
        if keyword.endswith("_model"):  # its conditions do not depend on them
            warnings.append(Notice(cause, planner.place))
        else:
            raise ModelFileError(
                cause, planner.place, "Name one in `instruments=(...)` for each equation that is left out."
            )
    used = {name.name for name in (*model.occurrences, *names_in(planner.objective))}
    raise_all(
        [
            ModelFileError(f"the variable `{name}` appears in no equation", model.symbols[name].place)
            for name in model.endogenous
            if name not in used
        ]
    )


def _bounds(blocks: Sequence[Command], resolve: Resolver) -> dict[str, Condition]:
    """A lower and an upper bound on one variable may stand on two lines."""
    bounds: dict[str, Condition] = {}
    for line in (entry for block in blocks for entry in block.entries):
        if not isinstance(line, EquationLine) or line.right or line.condition or line.tags:
            raise ModelFileError("a line of `ramsey_constraints` is a bound, such as `i > 0;`", line.place)
        found = read_condition(line._replace(condition=line.left), resolve)
        raise_all(resolve.errors)
        assert found
        known = bounds.get(found.variable, found._replace(lower=None, upper=None))
        if (known.lower and found.lower) or (known.upper and found.upper):
            raise ModelFileError(f"`{found.variable}` is already bounded at {known.place}", found.place)
        bounds[found.variable] = known._replace(lower=known.lower or found.lower, upper=known.upper or found.upper)
    return bounds


def _with_placeholders(model: Model, planner: Planner, bounds: dict[str, Condition]) -> Model:
    """An equation that holds at any steady state keeps the row of each instrument, whose rule is found numerically."""
    if bounds:
        hint = "`discretionary_model` takes bounds, along a perfect-foresight path."
        raise UnsupportedError("`discretionary_policy` takes no bounds", next(iter(bounds.values())).place, hint)
    place: Place = planner.place
    rows = [
        Equation(Name(name, place), Name(name, place, steady=True), place, number, {"name": f"instrument {name}"})
        for number, name in enumerate(planner.instruments, start=len(model.equations) + 1)
    ]
    return replace(model, equations=(*model.equations, *rows), planner=planner)
