"""What a singular Jacobian says: which equations repeat each other, and which variables nothing fixes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from modc.errors import listing
from modc.methods.point import Point
from modc.methods.steady.balance import static_form, static_residuals
from modc.runtime.arrays import Ints
from modc.syntax.expression import names_in


def is_examined(point: Point) -> bool:
    """Whether the model is small enough to look for singularities unasked."""
    from modc.runtime.steady.freedom import LARGEST_EXAMINED

    return len(point.model.equations) <= LARGEST_EXAMINED


def drifts(guess: Point, reached: Point, rows: Sequence[int], unknowns: Ints) -> list[str]:
    """Those of the failing equations that no constant values can meet, because a variable cancels in them at rest."""
    from modc.runtime.steady.freedom import determining_slopes

    model, residuals, found = guess.model, static_residuals(reached), []
    # Far from the guess, derivatives vanish by underflow, and only what is also so at the guess is a finding.
    acts = (determining_slopes(static_form(guess)) != 0) | (determining_slopes(static_form(reached)) != 0)
    for row in (row for row in rows if not acts[row, unknowns].any()):
        equation = model.equations[row]
        dates = Counter(name for name, _ in dict.fromkeys((n.name, n.shift) for n in names_in(equation.residual)))
        moving = [name for name, count in dates.items() if count > 1 and name in model.endogenous]
        if cancelled := [name for name in moving if not acts[row, model.endogenous.index(name)]]:
            found.append(
                f"{equation.title_and_line} has a drift of {-residuals[row]:.3g} a period, so {listing(cancelled)} "
                "never comes to rest: write the model in growth rates or in ratios to the trend, "
                "or declare a `trend_var`"
            )
    return found


def static_singularities(point: Point) -> list[str]:
    from modc.runtime.steady.freedom import determining_slopes, null_bases, taking_part

    model = point.systems.static.model
    rows, columns = map(taking_part, null_bases(determining_slopes(static_form(point))))
    if not rows:
        return []
    return [
        f"at rest, {model.titles(rows)} {'are collinear' if len(rows) > 1 else 'restricts no variable'}",
        f"nothing fixes the level of {listing(model.endogenous[column] for column in columns)}",
    ]
