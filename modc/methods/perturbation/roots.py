"""Which variables lie behind a root of the linearised model, and which parameters move it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from modc.errors import listing
from modc.model.model import Model

if TYPE_CHECKING:
    from modc.runtime.perturbation.first_order import FirstOrder, Linearization

MOST_TRIED, MOST_SHOWN, LARGEST_MODEL = 12, 3, 400
NUDGE = 1e-6


def _polynomial(linear: Linearization, root: complex) -> Any:
    return linear.lag / root + linear.now + linear.lead * root


def offending_roots(
    model: Model,
    linear: Linearization,
    result: FirstOrder,
    parameters: Mapping[str, float],
    at: Callable[[Mapping[str, float]], Linearization | None],
) -> list[str]:
    """A line for each root that is on the wrong side of the unit circle. `at` linearises at other parameters.

    A missing unstable root is sought among the stable ones in which leads take part, and the other way round.
    """
    excess, stable = result.unstable - len(linear.forward), len(result.roots) - result.unstable
    candidates = result.roots[stable:] if excess > 0 else result.roots[:stable][::-1]
    candidates = candidates[np.isfinite(candidates) & (np.abs(candidates) > 1e-8) & (candidates.imag >= 0)]
    if not excess or len(linear.now) > LARGEST_MODEL:
        return []
    found = []
    for root in candidates[:MOST_TRIED].tolist():
        left, _, right = np.linalg.svd(_polynomial(linear, root))
        row, column = left[:, -1].conj(), right[-1].conj()
        ahead, back = (row @ linear.lead) * column, (row @ linear.lag) * column / root**2
        shares = np.abs(back if excess > 0 else ahead) / (np.abs(ahead).sum() + np.abs(back).sum() or 1)
        found.append((shares.sum() < 0.05, root, row, column, ahead.sum() - back.sum(), np.abs(ahead) + np.abs(back)))
    chosen = sorted(found, key=lambda entry: entry[0])[: min(abs(excess), MOST_SHOWN)]
    effects: dict[str, list[float]] = {}
    for name, value in parameters.items():
        if chosen and value and (moved := at({name: value * (1 + NUDGE)})):
            with np.errstate(all="ignore"):
                changes = [
                    -row @ (_polynomial(moved, root) - _polynomial(linear, root)) @ column / slope / root
                    for _, root, row, column, slope, _ in chosen
                ]
            effects[name] = np.nan_to_num(np.real(changes) / NUDGE).tolist()
    lines = []
    for k, (_, root, *_, weights) in enumerate(chosen):
        names = dict.fromkeys(
            model.dated(model.endogenous[v], 0) for v in np.argsort(-weights)[:5] if weights[v] > 0.1 * weights.max()
        )
        movers = sorted(
            (name for name in effects if abs(effects[name][k]) > 1e-4), key=lambda name: -abs(effects[name][k])
        )[:4]
        shown = f"{root.real:.4g}" if not root.imag else f"{root.real:.4g} ± {root.imag:.4g}i, of size {abs(root):.4g},"
        lines.append(
            f"The root {shown} should lie {'inside' if excess > 0 else 'outside'} the unit circle. Behind it: "
            f"{listing(names)}."
        )
        if movers:
            changes_text = ", ".join(f"{name} ({effects[name][k]:+.2g}%)" for name in movers)
            lines.append(f"  At this steady state, its size moves most with 1% more of: {changes_text}.")
    return lines
