"""Checks of a model as a whole."""

from collections import Counter
from collections.abc import Collection

from modc.errors import ModcError, ModelFileError, Notice, counted, listing, raise_all
from modc.model.model import Condition, Model
from modc.model.pairing import left_over
from modc.syntax.expression import names_in


def check_model(model: Model, warnings: list[Notice], used_elsewhere: Collection[str] = ()) -> None:
    if not model.equations:
        return
    used = {name.name for name in (*model.occurrences, *model.names_in_switches)} | {
        condition.variable for _, condition in model.conditions
    }
    used.update(used_elsewhere)
    errors: list[ModcError] = [
        ModelFileError(f"the variable `{name}` appears in no equation", model.symbols[name].place)
        for name in model.endogenous
        if name not in used
    ]
    raise_all(
        [*_count_equations(model, named=not errors), *errors, *_pair_static_equations(model), *_bounded_once(model)]
    )
    used.update(name.name for name in names_in(*(equation.residual for equation in model.static_equations)))
    if unused := [name for name in model.exogenous if name not in used]:
        warnings.append(Notice(f"no equation contains the exogenous {listing(unused)}", model.symbols[unused[0]].place))
    warnings += _idle_constraints(model)
    if model.steady_state_model is not None:
        assigned = {line.target.name for line in model.steady_state_model}
        assigned.update(model.planner.instruments if model.planner else ())
        if missing := [name for name in model.written if name not in assigned]:
            message = (
                f"`steady_state_model` does not set {listing(missing)}; the value from `initval`, or zero, is used"
            )
            warnings.append(Notice(message, model.symbols[missing[0]].place))


def _count_equations(model: Model, named: bool) -> list[ModcError]:
    if len(model.equations) == len(model.endogenous):
        return []
    cause = (
        f"the model has {counted(len(model.equations), 'equation')} for {counted(len(model.endogenous), 'variable')}"
    )
    return [ModelFileError(cause, model.equations[0].place, left_over(model) if named else "")]


def _pair_static_equations(model: Model) -> list[ModcError]:
    dynamic = [equation for equation in model.equations if "dynamic" in equation.tags]
    if len(dynamic) == len(model.static_equations):
        return []
    cause = (
        f"{counted(len(model.static_equations), 'equation')} tagged [static] cannot stand in for {len(dynamic)} "
        "tagged [dynamic]"
    )
    return [ModelFileError(cause, [*model.static_equations, *dynamic][0].place)]


def _bounded_once(model: Model) -> list[ModcError]:
    first: dict[str, Condition] = {}
    hint = "One condition takes both bounds: `lower < x < upper`."
    return [
        ModelFileError(
            f"`{condition.variable}` is already bounded at {first[condition.variable].place}", condition.place, hint
        )
        for _, condition in model.conditions
        if first.setdefault(condition.variable, condition) is not condition
    ]


def _idle_constraints(model: Model) -> list[Notice]:
    """Those whose equation only defines a variable that nothing else reads, as when a name is mistaken."""
    if not (model.conditions or model.alternatives):
        return []
    reads = [
        {name.name for name in names_in(e.residual)} | {*([e.condition.variable] if e.condition else [])}
        for e in model.equations
    ]
    for alternative in model.alternatives:
        reads[alternative.row] |= {name.name for name in names_in(alternative.equation.residual)}
    counts, notices = Counter(name for names in reads for name in names), []
    for row in sorted({*(row for row, _ in model.conditions), *(other.row for other in model.alternatives)}):
        if (alone := [n for n in model.endogenous if n in reads[row] and counts[n] == 1]) and not _feeds_back(
            model, alone
        ):
            message = f"no other equation uses `{alone[0]}`, so the constraint on this one changes nothing else"
            notices.append(Notice(message, model.equations[row].place))
    return notices


def _feeds_back(model: Model, names: list[str]) -> bool:
    """A variable with dynamics of its own, or the only one, is worth a constraint by itself."""
    return len(model.equations) == 1 or any(name.shift and name.name in names for name in model.occurrences)
