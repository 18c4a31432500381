"""An option that several commands take has one spelling and one meaning."""

import pytest

from modc.commands.registry import spec_of
from modc.syntax import keywords

COMMANDS = {name: spec for name in keywords.ALL if (spec := spec_of(name))}
AR = """var y x; varexo e u; model; y = 0.5*y(-1) + e; x = u; end;
shocks; var e = 0.01; var u = 0.01; end; grids; y = rouwenhorst(3); u = quadrature(3); end;"""
HOUSEHOLDS = """heterogeneity_dimension hh; var(heterogeneity=hh) c b; varexo(heterogeneity=hh) z; var r; varexo e;
model(heterogeneity=hh); 1/c = 0.9*(1 + r)/c(+1) _|_ b >= 0; c + b = (1 + r(-1))*b(-1) + z*(1 - r(-1)/2); end;
model; SUM(b) = 0.5 + e; end; initval; r = 0.01; end; shocks; var e = 1e-4; end;
grids; z = rouwenhorst(2, rho=0.5, sd=0.5); b = clustered(0, 30, 40); end;"""
ITERATING = """steady perfect_foresight_solver simul extended_path global_solver heterogeneity_compute_steady_state
heterogeneity_simulate perfect_foresight_with_expectation_errors_solver"""


def test_every_command_with_results_can_be_labelled_and_silenced():
    without = {
        name for name, spec in COMMANDS.items() if spec.computes and not {"label", "noprint"} <= set(spec.options)
    }
    assert all(name.endswith(("_setup", "plot", "_graph")) for name in without)


@pytest.mark.parametrize("command", ITERATING.split())
def test_every_iteration_takes_a_limit_and_a_tolerance(command):
    assert {"maxit", "tolf"} <= set(COMMANDS[command].options)


@pytest.mark.parametrize("command", ["stoch_simul", "global_solver", "sequence_space"])
def test_the_shocks_of_the_responses(last, cli, write, command):
    assert list(last(f"{AR} {command}(irf_shocks=(u), nograph);").irfs) == ["u"]
    assert "`v` is not declared" in cli("check", write(f"{AR} {command}(irf_shocks=(v));"))[2]


@pytest.mark.parametrize("command", ["stoch_simul", "global_solver", "extended_path", "heterogeneity_simulate"])
def test_a_seed_decides_the_draws(run, command):
    text = HOUSEHOLDS + "heterogeneity_solve(periods=20);" if command.startswith("hetero") else AR
    steps = run(text + "".join(f"{command}(periods=120, simul_seed={seed});" for seed in (1, 2, 1))).steps
    assert steps[-1].paths.equals(steps[-3].paths)
    assert not steps[-1].paths.equals(steps[-2].paths)


@pytest.mark.parametrize("spelling", ["tolf", "tolerance"])
def test_the_tolerance_of_the_global_solver(last, spelling):
    assert last(f"{AR} global_solver({spelling}=1e-3);").policy.y.max() == pytest.approx(0.1 * (2 / 0.75) ** 0.5)


def test_periods_is_the_horizon(last):
    assert (
        len(
            last(
                AR + "shocks(surprise); var e; periods 1; values 1; end; occbin_setup; occbin_solver(periods=7);"
            ).paths
        )
        == 7
    )
    assert last(AR + "sequence_space(truncation_horizon=7);").matrices["y by e"].shape == (7, 7)
    assert last(HOUSEHOLDS + "heterogeneity_solve(periods=7);").matrices["SUM(b) by r"].shape == (7, 7)


def test_each_steady_state_of_households_honours_its_own_options(run, failure):
    solve = "heterogeneity_compute_steady_state"
    loose, tight, other = run(
        f"{HOUSEHOLDS} {solve}(tolf=0.05); {solve}(tolf=1e-12); {solve}(no_endogenous_grid);"
    ).steps
    assert 1e-9 < abs(loose.sums["SUM(b)"] - 0.5) < 0.05
    assert tight.sums["SUM(b)"] == pytest.approx(0.5, abs=1e-12)
    assert "time iteration" in other.summary
    assert "after 1 iteration" in failure(f"{HOUSEHOLDS} {solve}(maxit=1);", status=1)
    assert "no transition" in failure(f"{HOUSEHOLDS} heterogeneity_simulate(nonlinear, maxit=1);", status=1)


@pytest.mark.parametrize("options", ["", "(nonlinear)"])
def test_debt_that_no_tax_pays_for_has_no_path(failure, options):
    text = HOUSEHOLDS.replace("*(1 - r(-1)/2)", "") + f"heterogeneity_simulate{options};"
    assert "do not determine the paths" in failure(text, status=1)
