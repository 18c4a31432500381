"""Products and linear equations of the Kronecker kind, without forming any Kronecker product."""

import math
from collections.abc import Sequence

import numpy as np

from .arrays import Floats, largest

MOST_DOUBLINGS = 60


def transform(tensor: Floats, factors: Sequence[Floats | None]) -> Floats:
    """Multiply axis k from the left by `factors[k]`. For a matrix that is F0 X F1'. None leaves an axis alone."""
    for axis, factor in enumerate(factors):
        if factor is None:
            continue
        before, after = tensor.shape[:axis], tensor.shape[axis + 1 :]
        stacked = tensor.reshape(math.prod(before), tensor.shape[axis], math.prod(after))
        product = factor @ stacked if after else stacked[:, :, 0] @ factor.T
        tensor = product.reshape(*before, len(factor), *after)
    return tensor


def accumulate(tensor: Floats, factors: Sequence[Floats]) -> Floats:
    """The X with X = `tensor` + transform(X, `factors`): a Lyapunov or Sylvester equation of any order.

    Each step doubles the number of terms summed, so even roots of 0.9999 take under twenty. NaN if the sum diverges.
    """
    for _ in range(MOST_DOUBLINGS):
        added = transform(tensor, factors)
        tensor = tensor + added
        if largest(added) <= 1e-17 * largest(tensor) < np.inf:
            return tensor
        squares = {id(factor): factor @ factor for factor in factors}
        factors = [squares[id(factor)] for factor in factors]
    return np.full_like(tensor, np.nan)


def pair(left: Floats, right: Floats) -> Floats:
    """The matrix of inner products of the rows of two tensors."""
    width = math.prod(left.shape[1:])
    return left.reshape(len(left), width) @ right.reshape(len(right), width).T


def cholesky(covariance: Floats) -> Floats | None:
    """The lower triangular factor, with a zero column for a shock that adds nothing. None if no factor exists."""
    if np.count_nonzero(covariance) == np.count_nonzero(covariance.diagonal() > 0):  # independent shocks
        return np.asarray(np.sqrt(covariance))
    factor = np.zeros_like(covariance)
    for k in range(len(covariance)):
        column = covariance[k:, k] - factor[k:, :k] @ factor[k, :k]
        if column[0] > 1e-13 * covariance[k, k]:
            factor[k:, k] = column / np.sqrt(column[0])
    scale = np.sqrt(np.abs(np.outer(np.diag(covariance), np.diag(covariance))))
    return factor if (np.abs(factor @ factor.T - covariance) <= 1e-6 * scale).all() else None
