"""The paths whose regimes leave the steady state's only within a window of periods (Holden 2023).

With one bound for each constraint this is a linear complementarity problem in the wedges. It has one solution for
all shocks just if its matrix is a P-matrix, and otherwise it may have several, or none.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, largest
from ..grids.small_systems import one_by_one
from . import regimes as steps
from .news import Horizon, NewsModel
from .regimes import Margins, Rules

CALM_PERIODS = 200  # after the window, in which no condition may call for a switch
LATEST_START, LONGEST_SPELL = 8, 32
SAME_PATH = 1e-7


class Switching(NamedTuple):
    """A linear model with its regimes."""

    news: NewsModel
    rules: Rules
    margins: Margins
    units: Floats  # of all variables


class Found(NamedTuple):
    regimes: Ints  # by constraint and period
    wedges: Floats
    levels: Floats  # of all variables, through the window and well beyond


class Window:
    def __init__(
        self, model: Switching, start: Floats, shocks: Floats, length: int, horizon: Horizon | None = None
    ) -> None:
        self.model, self.start, self.shocks, self.length = model, start, shocks, length
        self.news, self.rules, self.constraints = model.news, model.rules, model.rules.requires.shape[1]
        self.horizon = horizon or self.news.horizon(length, fades=False)
        self.levels = np.ascontiguousarray(self.path(np.zeros((self.news.push.shape[1], 0)), length)[self.news.watched])

    def path(self, wedges: Floats, periods: int) -> Floats:
        return np.asarray(self.news.path(self.start, self.shocks, wedges, periods) + self.news.steady[:, None])

    def calm(self) -> Ints:
        return np.zeros((self.constraints, self.length), np.int64)

    def settled(self, regimes: Ints, most_guesses: int = 1) -> tuple[Ints, Floats] | None:
        """Regimes that are consistent with their own path within the window, and their wedges."""
        for _ in range(most_guesses):
            chosen, sizes, moved, exists = steps.impose(regimes, self.levels, self.rules, self.horizon)
            if not exists:
                break
            if ((update := steps.wanted(regimes, moved, self.rules, self.model.margins)) == regimes).all():
                wedges = np.zeros((self.news.push.shape[1], self.length))
                wedges.ravel()[chosen] = sizes
                return regimes, wedges
            regimes = update
        return None

    def solution(self, regimes: Ints, most_guesses: int = 1) -> Found | None:
        """None unless the model also stays in the steady state's regime after the window."""
        if (settled := self.settled(regimes, most_guesses)) is None:
            return None
        levels = self.path(settled[1], max(self.length, self.shocks.shape[1]) + CALM_PERIODS)
        tail = levels[self.news.watched, self.length :]
        return (
            Found(*settled, levels)
            if steps.tail_is_calm(tail, self.constraints, self.rules, self.model.margins)
            else None
        )

    def is_among(self, path: Found, others: list[Found]) -> bool:
        return any(are_alike(path.levels, other.levels, self.model.units) for other in others)

    def undecided(self) -> int | None:
        """A constraint whose condition to return is never true once it has switched, so that any spell would fit."""
        rules, units = self.rules, self.model.units[self.news.watched]
        for constraint, source, margin in zip(rules.constraint, rules.source, rules.margin, strict=True):
            if source and (rules.constraint == constraint).sum() == 2:
                regimes = self.calm()
                regimes[constraint, :2] = source
                _, sizes, moved, exists = steps.impose(regimes, self.levels, rules, self.horizon)
                if self.model.margins is not None:
                    self.model.margins(moved)
                changed = largest((moved - self.levels) / units[:, None]) if exists and sizes.any() else 0.0
                if changed > 1e-6 and largest(moved[margin, :2]) <= 1e-9 * changed * units[margin]:
                    return int(constraint)
        return None

    def has_p_matrix(self, sign: int = 1) -> bool:
        """By two sufficient conditions: a positive definite symmetric part, or a dominant diagonal once scaled."""
        matrix = self._matrix()
        if matrix is None or not (diagonal := sign * matrix.diagonal()).min() > 0:
            return False
        matrix = sign * matrix / np.sqrt(np.outer(diagonal, diagonal))
        # Scaling rows against columns keeps every principal minor. This one undoes discounting.
        ahead, behind = (np.abs(matrix.diagonal(k)).sum() for k in (1, -1))
        tilt = np.clip(np.sqrt(ahead / behind) if ahead and behind else 1.0, 0.8, 1.25) ** (
            np.arange(len(matrix)) % self.length
        )
        tilted, comparison = matrix * tilt[:, None] / tilt, 2 * np.eye(len(matrix)) - np.abs(matrix)
        if np.linalg.eigvalsh(tilted + tilted.T)[0] > 1e-9:
            return True
        weights = one_by_one(comparison[None], np.ones((1, len(matrix), 1)))[0, :, 0]
        return bool((weights > 0).all() and (comparison @ weights > 1e-9 * weights).all())

    def _matrix(self) -> Floats | None:
        """How each slack answers each wedge, both signed to be positive. None if the regimes are no such pairs."""
        rules, count, length = self.rules, self.constraints, self.length
        one_each = len(rules.equation) == count == len(set(rules.equation.tolist())) and len(rules.source) == 2 * count
        if not one_each or self.model.margins is not None or ((rules.requires >= 0).sum(axis=1) != 1).any():
            return None
        effects = self.horizon.watched_by_wedge.reshape(-1, len(self.levels), length)
        units = self.model.units[self.news.watched, None]  # so that levels and effects weigh alike
        affine = np.concatenate(
            [effects, self.levels[None] * largest(effects / units) / (largest(self.levels / units) or 1)]
        )
        rows, signs = [], np.zeros(count)
        for equation, residual, requires in zip(rules.equation, rules.residual, rules.requires, strict=True):
            own = np.zeros_like(affine[:, residual])
            own[equation * length + np.arange(length), np.arange(length)] = 1
            moves = [np.flatnonzero((rules.constraint == requires.argmax()) & (rules.source == k)) for k in (0, 1)]
            entering, leaving = (_in_terms_of(affine[:, rules.margin[k[0]]], affine[:, residual], own) for k in moves)
            if entering is None or leaving is None or requires.max() != 1:
                return None
            rows.append((equation, -np.sign(entering[0]) * effects[:, residual].T))
            signs[equation] = -np.sign(leaving[1])
        return np.asarray(
            np.vstack([row for _, row in sorted(rows, key=lambda pair: pair[0])]) * np.repeat(signs, length)
        )

    def single_spells(self) -> list[Found]:
        """The path that iteration finds, and those that differ in one constraint, which has one spell at most."""
        first = self.solution(self.calm(), self.length)
        found, around = ([first], first.regimes) if first else ([], self.calm())
        for regimes in self._consistent(np.concatenate(list(self._spells(around)))):
            if (path := self.solution(regimes)) and not self.is_among(path, found):
                found.append(path)
        return found

    def _spells(self, around: Ints) -> Iterator[Ints]:
        dates = np.arange(self.length)
        starts, lengths = np.meshgrid(dates[:LATEST_START], 1 + dates[:LONGEST_SPELL])
        fits = starts + lengths <= self.length
        inside = (dates >= starts[fits, None]) & (dates < (starts + lengths)[fits, None])
        for constraint, state in sorted(
            set(zip(self.rules.constraint.tolist(), self.rules.target.tolist(), strict=True))
        ):
            candidates = np.repeat(around[None], len(inside) if state else 1, axis=0)
            candidates[:, constraint] = state * inside if state else 0
            yield candidates

    def _consistent(self, candidates: Ints) -> Ints:
        """`regimes.impose` and `regimes.wanted` for many sequences at once."""
        rules, effects, dates = self.rules, self.horizon.watched_by_wedge, np.arange(self.length)
        requires = rules.requires[None, :, :, None]
        active = ((requires < 0) | (candidates[:, None] == requires)).all(axis=2).reshape(len(candidates), -1)
        wedge_of, target_of = (
            (part[:, None] * self.length + dates).ravel() for part in (rules.equation, rules.residual)
        )
        counts, wedges = active.sum(axis=1), np.zeros((len(candidates), len(effects)))
        for count in set(counts.tolist()) - {0}:
            some = np.flatnonzero(counts == count)
            chosen = np.nonzero(active[some])[1].reshape(len(some), count)
            own, targets = wedge_of[chosen], target_of[chosen]
            gaps = self.levels.ravel()[targets, None]
            wedges[some[:, None], own] = one_by_one(effects[own[:, None], targets[:, :, None]], -gaps)[:, :, 0]
        moved = self.levels + (wedges @ effects).reshape(len(candidates), *self.levels.shape)
        side_by_side, levels = (part.transpose(1, 0, 2).reshape(part.shape[1], -1) for part in (candidates, moved))
        update = steps.wanted(side_by_side, levels, rules, self.model.margins)
        return np.asarray(
            candidates[(update == side_by_side).reshape(self.constraints, len(candidates), -1).all(axis=(0, 2))]
        )


def are_alike(first: Floats, second: Floats, units: Floats) -> bool:
    scaled = [path / units[: len(path), None] for path in (first, second)]
    return largest(scaled[0] - scaled[1]) <= SAME_PATH * max(1.0, largest(scaled[0]))


def _in_terms_of(margin: Floats, residual: Floats, wedge: Floats) -> Floats | None:
    """The two factors with which `margin` is a sum of the others, if there are any."""
    basis = np.column_stack([residual.ravel(), wedge.ravel()])
    sizes = np.abs(basis).max(axis=0)
    if not sizes.all():
        return None
    basis = basis / sizes
    factors = np.linalg.lstsq(basis.T @ basis, basis.T @ margin.ravel())[0]
    fits = largest(basis @ factors - margin.ravel()) <= 1e-9 * largest(margin)
    return np.where(np.abs(factors) > 1e-8 * largest(factors), factors, 0.0) if fits else None
