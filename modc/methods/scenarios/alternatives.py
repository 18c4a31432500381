"""The other paths of a linearised model, and what is said of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice, counted
from modc.methods.scenarios.scenario import Alternative, Solved
from modc.methods.scenarios.settings import UniquenessSettings
from modc.model.model import Model
from modc.results import Table
from modc.results.spells import spells
from modc.runtime.arrays import Floats
from modc.runtime.occbin.window import Found, Window
from modc.syntax.expression import Call, Expr

SHORTEST_WINDOW, QUICK_WINDOW, LONGEST_QUICK_WINDOW = 20, 32, 64
BEYOND_LAST_SWITCH = 4
SECONDS_FOR_ALL, SECONDS_AFTER_FAILURE = 60.0, 2.0


class Searched(NamedTuple):
    paths: list[Found]
    complete: bool  # it is proved that the window has no others


def window_length(settings: UniquenessSettings, last_switch: int) -> int:
    needed = last_switch + BEYOND_LAST_SWITCH
    if settings.all_paths:
        return settings.window or max(SHORTEST_WINDOW, needed)
    return settings.window or min(max(QUICK_WINDOW, needed), LONGEST_QUICK_WINDOW)


def search(window: Window, settings: UniquenessSettings) -> Searched:
    """Unless all are asked for, none are returned where there can be only one."""
    with np.errstate(all="ignore"):
        if not settings.all_paths:
            unique = window.has_p_matrix()
            return Searched([] if unique or window.undecided() is not None else window.single_spells(), unique)
        if (constraint := window.undecided()) is not None:
            cause = (
                f"the `relax` condition of constraint {constraint + 1} is never true while it binds, so any spell fits"
            )
            raise ModelFileError(cause, hint="For `all_paths`, state it in a shadow value or a multiplier.")
        from modc.runtime.occbin.enumeration import all_paths

        return Searched(*all_paths(window, SECONDS_FOR_ALL))


class Existence(NamedTuple):
    paths: list[Found]
    finding: str  # why none is given, if that is known


def existence(window: Window, settings: UniquenessSettings, is_linear: bool) -> Existence:
    """After the usual search has failed."""
    from modc.runtime.occbin.enumeration import all_paths, largest_share

    seconds = SECONDS_FOR_ALL if settings.all_paths else SECONDS_AFTER_FAILURE
    with np.errstate(all="ignore"):
        paths, complete = all_paths(window, seconds, most=1)
        if paths and not settings.all_paths and window.has_p_matrix(sign=-1):
            finding = (
                "A path exists far from rest, and `all_paths` gives it. But with each condition's sign reversed there "
                "would be just one for every shock, so check the signs."
            )
            return Existence([], finding)
        if paths or not complete:
            return Existence(paths, "")
        share = largest_share(window, seconds)
    within = f"whose constraints return to the steady state's regime within {counted(window.length, 'period')}"
    finding = (
        f"No path exists {within}: the model is piecewise linear, and every sequence of regimes was ruled out."
        if is_linear
        else f"For the linearised model no path exists {within}: every sequence of regimes was ruled out. "
        "That is no proof for the nonlinear one."
    )
    of_what = "shock that has one" if is_linear else "shock for which the linearised model has one"
    largest = f" The largest share of the {of_what} is {share:.1%}." if share is not None else ""
    return Existence([], f"{finding}{largest} The option `window` sets how far this looks.")


def is_piecewise_linear(model: Model) -> bool:
    def smoothed(node: Expr) -> Expr:
        is_kink = isinstance(node, Call) and node.function in ("max", "min", "abs")
        return (
            Call("+", (node.arguments[0], node.arguments[-1]), node.place)
            if is_kink and isinstance(node, Call)
            else node
        )

    smooth = model.rewritten(smoothed)
    return max(smooth.degrees([equation.residual for equation in smooth.equations])) < 2


def binding_text(binding: Table | None) -> str:
    rows = zip(binding.columns, binding.values.T > 0, strict=True) if binding else ()
    return " and ".join(f"'{name}' binds in {spells(binds)}" for name, binds in rows)


def _largest_gap(names: Sequence[str], steady: Mapping[str, float], path: Floats, other: Floats) -> str:
    sizes = np.array([abs(steady[name]) or 1.0 for name in names])[:, None]
    row, period = divmod(int((np.abs(other - path) / sizes).argmax()), path.shape[1])
    mine, theirs = path[row, period], other[row, period]
    where = f"where {names[row]} is {theirs:.6g} and not {mine:.6g}"
    return f"the largest gap is {abs(theirs - mine):.3g}, in period {period + 1}, {where}"


def with_alternatives(
    solved: Solved,
    others: Sequence[Alternative],
    names: Sequence[str],
    steady: Mapping[str, float],
    settings: UniquenessSettings,
    scope: str,
) -> Solved:
    """`scope` says where they were sought, and what that shows."""
    warnings = solved.warnings
    if others:
        first = others[0]
        count = "a second one" if len(others) == 1 else f"{len(others)} others, of which the nearest is one"
        where = "the linearised model has" if first.linearised else "there is" if len(others) == 1 else "there are"
        advice = "see `alternatives`" if settings.all_paths else "`all_paths` gives them all"
        message = (
            f"this path is not the only one: {where} {count} in which {binding_text(first.binding)}; "
            f"{_largest_gap(names, steady, solved.levels, first.levels)}; {advice}"
        )
        warnings += (Notice(message),)
    if not settings.all_paths:
        return solved._replace(warnings=warnings)
    summary = f"{solved.summary}; {counted(len(others), 'other path') if others else 'no other path'} {scope}"
    return solved._replace(summary=summary, warnings=warnings, alternatives=tuple(others))


def scope_of(length: int, complete: bool, is_linear: bool) -> str:
    within = f"within a window of {counted(length, 'period')}"
    if not complete:
        return f"found {within}, by a search that could not be completed"
    return within if is_linear else f"found {within}, from all paths of the linearised model"
