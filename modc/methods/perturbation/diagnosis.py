"""Why there is no perturbation solution."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from modc.errors import SolveError, counted, listing
from modc.methods.perturbation.linearization import Expander
from modc.methods.perturbation.roots import offending_roots
from modc.model.model import Model
from modc.model.pairing import left_over

if TYPE_CHECKING:
    from modc.runtime.perturbation.first_order import FirstOrder, Linearization


class NoUniqueSolution(SolveError):
    verdict = ""  # the name of a `Verdict`
    roots: Any = ()


def no_unique_solution(
    model: Model, linear: Linearization, result: FirstOrder, expander: Expander | None = None
) -> SolveError:
    from modc.runtime.perturbation.first_order import Verdict

    forward = [model.dated(model.endogenous[row], 1) for row in linear.forward]
    count = (
        f"{counted(result.unstable, 'root')} outside the unit circle for "
        f"{counted(len(forward), 'forward-looking variable')}"
    )
    cause = {
        Verdict.INDETERMINATE: f"the model is indeterminate, with many stable solutions: {count}",
        Verdict.UNSTABLE: f"the model has no stable solution: {count}",
        Verdict.RANK: f"the rank condition fails: there are {count}, but those variables cannot offset those roots",
        Verdict.SINGULAR: "the linearised equations are dependent, and leave some variable undetermined at every date",
    }[result.verdict]
    lines = [f"Forward-looking: {listing(forward, 20) or 'none'}."]
    if result.verdict is Verdict.SINGULAR:
        lines = [left_over(model) or _dependent(model, linear)]
    elif result.verdict is Verdict.RANK:
        lines.append("One part of the model explodes while another is indeterminate. Check the timing of each.")
    else:
        used = {name.name for name in model.occurrences}
        parameters = (
            {name: value for name, value in expander.point.parameters.items() if name in used} if expander else {}
        )
        lines += offending_roots(
            model, linear, result, parameters, expander.linearization_at if expander else lambda _: None
        )
        lines.append(
            "Check the policy rules and the timing: a stock that is chosen today is `k`, and is used as `k(-1)`."
        )
    error = NoUniqueSolution(cause, hint="\n".join(lines))
    error.verdict, error.roots = result.verdict.name, result.roots
    return error


def _dependent(model: Model, linear: Linearization) -> str:
    from modc.runtime.steady.freedom import null_bases, taking_part

    pencil = linear.lag / 0.7316 + linear.now + linear.lead * 0.7316  # singular at any such number
    rows, columns = map(taking_part, null_bases(pencil))
    titles = model.titles(rows)
    names = listing(model.dated(model.endogenous[column], 0) for column in columns)
    return f"Dependent: {titles}. Undetermined: {names}. Replace one of these equations." * bool(rows)
