"""The methods by themselves: a problem and settings in, a step with its warnings out."""

import numpy as np
import pytest

import modc
from helpers import GROWTH
from modc.methods.context import Context
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.perturbation.steps import perturbation_step
from modc.methods.point import Point
from modc.methods.steady.settings import SteadySettings
from modc.methods.steady.solve import find_steady_state
from modc.methods.stochastic.problem import StochasticProblem
from modc.program.reading import Request, read_program


def test_a_solution_needs_no_command_and_leaves_its_problem_alone(write):
    guess = Point(read_program(Request(write(GROWTH))).systems, {"alpha": 0.4, "beta": 0.9}, {"c": 1, "k": 1, "z": 1})
    steady = find_steady_state(guess, SteadySettings(), Context()).point
    problem = StochasticProblem(steady, np.zeros((1, 1)))
    step = perturbation_step(problem, PerturbationSettings(order=1), Context(), np.random.default_rng)
    assert guess.values == {"c": 1, "k": 1, "z": 1}
    assert step.steady_state["k"] == pytest.approx(0.36 ** (1 / 0.6))
    assert step.decision_rules.loc["k(-1)", "k"] == pytest.approx(0.4)
    assert [(warning.message[:23], warning.place) for warning in step.warnings] == [("no shock has a variance", None)]


def test_the_interpreter_adds_the_place_of_the_command_and_keeps_the_warnings_before_a_failure(run):
    with pytest.raises(modc.SolveError, match="no stable solution") as caught:
        run("var x; varexo e;\nmodel; x = max(2*x(-1), -1) + e; end;\nstoch_simul(order=1);")
    assert caught.value.place.line == 3
    assert [(warning.place.line, "kink" in warning.message) for warning in caught.value.run.warnings] == [(2, True)]
