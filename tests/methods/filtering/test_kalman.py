"""The filter and the smoother on arrays, against Gaussian conditioning on the stacked sample."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modc.runtime.filtering import starts
from modc.runtime.filtering.kalman import kalman_filter
from modc.runtime.filtering.smoother import smooth, smoothed_covariances
from modc.runtime.filtering.state_space import StateSpace
from modc.runtime.perturbation.transition import Transition

PERIODS, SIZE, SHOCKS = 9, 6, 3
OWN = {
    "stationary": [[0.9, 0.2, 0], [-0.3, 0.5, 0.1], [0, 0, 0.4]],
    "random walk": [[1, 0.2, 0], [0, 0.5, 0.1], [0, 0, 0.4]],
    "twice integrated": [[1, 1, 0], [0, 1, 0.1], [0, 0, 0.4]],
    "seasonal": [[0, 1, 0.3], [-1, 0, 0], [0, 0, 1]],
}
ERRORS = {"none": np.zeros((2, 2)), "one": np.diag([0.3, 0]), "correlated": np.array([[0.3, 0.1], [0.1, 0.2]])}


def example(kind, errors):
    random, states = np.random.default_rng(1), np.array([0, 2, 3])
    by_states, root = random.normal(size=(SIZE, 3)), random.normal(size=(SHOCKS, SHOCKS))
    by_states[states] = OWN[kind]
    rule = Transition(by_states, states, random.normal(size=(SIZE, SHOCKS)), root @ root.T)
    data = random.normal(size=(PERIODS, 2))
    data[0, 0] = data[1] = data[5, 1] = data[-1, 0] = np.nan
    return StateSpace(rule, np.eye(SIZE)[[4, 0]], ERRORS[errors], starts.exact_diffuse(rule, 1 - 1e-6)), data


def stacked(space, data):
    """The mean and covariance of all y, and the log likelihood, with a flat prior on the diffuse directions."""
    rule, (covariance, diffuse, _) = space.rule, space.start
    square = rule.by_states @ np.eye(SIZE)[rule.states]
    summing = np.linalg.inv(np.eye(PERIODS * SIZE) - np.kron(np.eye(PERIODS, k=-1), square))
    news = np.kron(np.eye(PERIODS), rule.impact)
    news[:SIZE, :SIZE] = covariance + diffuse @ diffuse.T  # which changes nothing, and keeps the matrices regular
    prior, trends, seen = summing @ news @ summing.T, summing[:, :SIZE] @ diffuse, ~np.isnan(data.ravel())
    z, y = np.kron(np.eye(PERIODS), space.loadings)[seen], data.ravel()[seen]
    precision = np.linalg.inv(z @ prior @ z.T + np.kron(np.eye(PERIODS), space.errors)[np.ix_(seen, seen)])
    x, gain = z @ trends, prior @ z.T @ precision
    information = x.T @ precision @ x
    levels = np.linalg.solve(information, x.T @ precision @ y)
    rest, left = y - x @ levels, trends - gain @ x
    posterior = prior - gain @ z @ prior + left @ np.linalg.solve(information, left.T)
    determinants = np.linalg.slogdet(information)[1] - np.linalg.slogdet(precision)[1]
    likelihood = -(len(y) * np.log(2 * np.pi) + determinants + rest @ precision @ rest) / 2
    blocks = np.einsum("titj->tij", posterior.reshape(PERIODS, SIZE, PERIODS, SIZE))
    return (trends @ levels + gain @ rest).reshape(PERIODS, SIZE), blocks, likelihood


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("kind", OWN)
def test_against_the_stacked_sample(kind, errors):
    space, data = example(kind, errors)
    means, covariances, likelihood = stacked(space, data)
    single = space.with_independent_errors()
    found = kalman_filter(single, data, covariances=True)
    assert found.log_densities().sum() == pytest.approx(likelihood, abs=1e-8)
    assert_allclose(smooth(single, found).variables[:, :SIZE], means, atol=1e-8)
    assert_allclose(smoothed_covariances(single, found)[:, :SIZE, :SIZE], covariances, atol=1e-7)
    data[7:] = np.nan
    assert_allclose(found.updated[6, :SIZE], stacked(space, data)[0][6], atol=1e-8)


def test_the_stationary_start_stays_as_it_is():
    space, _ = example("stationary", "none")
    assert_allclose(space.rule.carried(space.start.covariance) + space.rule.impact, space.start.covariance)


@pytest.mark.parametrize("kind", ["stationary", "random walk"])
def test_the_settled_start_gives_constant_variances(kind):
    space, _ = example(kind, "one")
    variances = kalman_filter(space._replace(start=starts.settled(space)), np.zeros((5, 2))).variances
    assert_allclose(variances, np.tile(variances[0], (5, 1)))


def test_an_observation_that_follows_from_the_others_adds_nothing():
    space, data = example("random walk", "none")
    tied = space._replace(loadings=np.vstack([space.loadings, [0.3, 1.7] @ space.loadings]), errors=np.zeros((3, 3)))
    found = kalman_filter(tied, np.column_stack([data, data @ [0.3, 1.7]]))
    assert (found.redundant[:, 2] == ~np.isnan(data).any(axis=1)).all()
    assert_allclose(found.log_densities(), kalman_filter(space, data).log_densities())
