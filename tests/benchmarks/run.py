"""Run modc and its peers in turn, check that they agree, and print the ratios. Arguments choose rows by name."""

import itertools
import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import models
import numpy as np
import peers
from measure import Cost, NotInstalled, call, dolo_process, dynare_process, in_turn, modc_process, once

import modc
from modc.commands.execution import RunOptions
from modc.interpreter.model_functions import ModelFunctions
from modc.program.reading import Request
from modc.runtime.grids.chains import rouwenhorst
from modc.runtime.paths import solver as paths
from modc.studies.runner import Runner

TESTS = Path(__file__).resolve().parent.parent
IRF = "stoch_simul(order=1, irf=20, nomoments, nofunctions) y0;"


def row(title, target, ours, peer, gap, tolerance):
    if not gap <= tolerance:
        raise RuntimeError(f"{title}: the answers differ by {gap:g}")
    memory = f"{peer.megabytes / ours.megabytes:.1f}" if peer.megabytes > 0 else ""
    print(
        f"| {title} | {ours.seconds:.3g} | {peer.seconds:.3g} | {peer.seconds / ours.seconds:.3g} | {target} "
        f"| {memory} | {gap:.0e} |",
        flush=True,
    )


def gap(ours, peer):
    return np.abs(np.asarray(ours) - peer).max()


def repeated(text, **options):
    """A function that runs a file which has been read once."""
    Path("held.mod").write_text(text)
    runner = Runner()
    return lambda **parameters: runner.run(Request(Path("held.mod")), RunOptions(parameters, **options)).steps[-1]


def cold(text):
    shutil.rmtree(os.environ["MODC_CACHE_DIR"])
    return modc_process(text)


def two_country():
    text = modc.export("mistak_ozkan.mod", variant="hike")
    modc_process(text)  # leaves Python's bytecode
    (empty, _), (warm, _) = in_turn(3, lambda: (cold(text), None), lambda: (modc_process(text), None))
    one_thread = text.replace(
        "perfect_foresight_setup", "options_.threads.perfect_foresight_problem = 1;\nperfect_foresight_setup"
    )
    peer, found = dynare_process(one_thread, "oo_.endo_simul(1:M_.orig_endo_nbr, 2:1001)'")
    miss = gap(modc.load("ours").steps[-1].paths, found)
    row("Two countries, 1,000 quarters, empty caches: Dynare", 50, empty, peer, miss, 1e-5)
    row("The same, warm", 100, warm, peer, miss, 1e-5)


def solver_alone():
    with mock.patch("modc.methods.paths.stacked.solve", wraps=paths.solve) as spy:
        modc.run("mistak_ozkan.mod", variant="hike")
    equations, experiment, guess, *rest = spy.call_args.args
    guess = np.repeat(experiment.terminal[:, None], guess.shape[1], axis=1)
    (ours, path), (peer, found) = in_turn(
        2,
        lambda: call(lambda: paths.solve(equations, experiment, guess, *rest)),
        lambda: once(lambda: peers.semismooth_newton(paths.stacked_problem(equations, experiment), guess)),
    )
    row("The same, solver alone: SuperLU", 15, ours, peer, gap(path.outcome.values, found), 1e-6)


def after_an_edit(title, target, text_of, warm_target=None, report=False):
    """`text_of` gives the file with its k-th edit."""
    edits = itertools.count(1)
    modc_process(text_of(0), report)
    (edited, _), (warm, _), (peer, found) = in_turn(
        11,
        lambda: (modc_process(text_of(next(edits)), report), None),
        lambda: (modc_process(Path("ours.mod").read_text(), report), None),
        lambda: dynare_process(text_of(0), "oo_.irfs.y0_e0"),
    )
    modc_process(text_of(0))
    miss = gap(modc.load("ours").steps[-1].irfs["e0"].y0, found)
    row(f"{title}, after an edit: Dynare", target, edited, peer, miss, 1e-8)
    if warm_target:
        row("The same, warm", warm_target, warm, peer, miss, 1e-8)


def whole_process():
    after_an_edit("A small `stoch_simul`", 1.5, lambda k: models.countries(1, IRF, k), warm_target=3)
    after_an_edit(
        "The same from guesses, with moments and the report",
        "",
        lambda k: models.guessed(models.countries(1, "steady; check; stoch_simul(order=1);", k)),
        report=True,
    )
    after_an_edit("200 equations", 2, lambda k: models.countries(40, IRF, k))
    text = models.countries(40, IRF)
    (ours, _), (peer, found) = in_turn(5, lambda: (cold(text), None), lambda: dynare_process(text, "oo_.irfs.y0_e0"))
    row("The same, empty caches", "", ours, peer, gap(modc.load("ours").steps[-1].irfs["e0"].y0, found), 1e-8)


def timed_in_dynare(text, result, then):
    """For a `result` that starts with the seconds that Octave has measured."""
    _, found = dynare_process(text, result, then)
    return Cost(found[0]), found[1:]


def new_parameters(model, order):
    return model.with_parameters(rho=0.8).perturbation(order=order, irf=0, nomoments=True)


def in_process():
    for order, repeats in ((1, 100), (2, 30), (3, 3)):
        text = models.countries(10, f"stoch_simul(order={order}, irf=0, nomoments, noprint);")
        loop = f"""set_param_value('rho', 0.8); best = inf; for k = 1:{repeats}, tic;
            [dr, info] = resol(0, M_, options_, oo_); best = min(best, toc); end;"""
        shift = "0" if order == 1 else "dr.ghs2(dr.inv_order_var(1))/2"
        (ours, step), (peer, found) = in_turn(
            5 if order < 3 else 1,
            partial(call, partial(new_parameters, modc.compile(text), order), repeats),
            partial(timed_in_dynare, text, f"[best, dr.ys(1) + {shift}, dr.ghx(dr.inv_order_var(1), 1)]", loop),
        )
        constant, policy = step.solution.simulate({"e0": [0.0]}).c0[0], step.solution.policy
        miss = gap([constant, policy.linear[0, 0]], found)
        row(f"New parameters to order {order}, 50 equations: `resol`", 3, ours, peer, miss, 1e-8)


def matlab():
    text, function = models.with_steady_state_file(60)
    for stem in ("held", "peer"):
        Path(f"{stem}_steadystate.m").write_text(function.replace("steadystate", f"{stem}_steadystate"))
    with mock.patch.object(
        ModelFunctions, "steady_state", autospec=True, side_effect=ModelFunctions.steady_state
    ) as spy:
        repeated(text)()
    functions, values = spy.call_args.args
    loop = """best = inf; for k = 1:50, tic;
        ys = peer_steadystate(oo_.steady_state, [], M_, options_); best = min(best, toc); end;"""
    (ours, steady), (peer, found) = in_turn(
        3,
        partial(call, partial(functions.steady_state, values), 50),
        partial(timed_in_dynare, text, "[best; ys]", loop),
    )
    row(
        "A steady-state file of 120 `eval`s, a call: Octave", "", ours, peer, gap([*steady.values()][:60], found), 1e-12
    )
    loop = "s = 0; for k = 1:1e6, s = s + k^0.5; end;"
    Path("loop.m").write_text(loop)
    (ours, run), (peer, found) = in_turn(
        3,
        lambda: once(lambda: modc.run("loop.m")),
        partial(timed_in_dynare, text, "[took; s]", f"tic; {loop} took = toc;"),
    )
    row("A million loop steps: Octave", "", ours, peer, gap(run.workspace["s"], found), 1e-6)


def occbin():
    again = "tic; evalc('[oo_, out] = occbin.solver(M_, oo_, options_);'); took = toc;"
    for deviation, target in ((0.005, 30), (0.012, "")):
        text = models.lower_bound(np.random.default_rng(0).normal(0, deviation, 1000))
        (ours, step), (peer, found) = in_turn(
            2, partial(call, repeated(text)), partial(timed_in_dynare, text, "[took; out.piecewise(:, 1)]", again)
        )
        title = f"OccBin, 1,000 surprises, {step.binding_frequency.iloc[0]:.0%} at the bound, in process: Dynare"
        row(title, target, ours, peer, gap(step.paths.y, found), 1e-8)


def time_iteration():
    run, chain = repeated(models.irreversible(500)), rouwenhorst(7, 0.9, 0.02)
    (ours, step), (peer, found) = in_turn(2, lambda: call(run), lambda: call(lambda: peers.time_iteration(500), 1))
    row("Time iteration with a bound, 3,500 nodes: vectorised NumPy", "", ours, peer, gap(step.policy.c, found), 1e-6)
    # dolo interpolates investment where modc interpolates consumption, so the two differ by the grid's error.
    peer, found = dolo_process(500, chain.values.tolist(), chain.transition.tolist())
    row("The same: dolo", 10, ours, peer, gap(step.policy.i, found), 1e-4)


def krusell_smith():
    sys.path.append(str(TESTS / "methods/households"))
    try:
        from make_krusell_smith import economy
    except ImportError:
        raise NotInstalled("sequence-jacobian") from None

    def peer_jacobians():
        households, _, steady = economy(300)
        return households.jacobian(steady, ["r", "w", "transfer", "beta"], T=300)["A"]["r"][:100, :100]

    run = repeated((TESTS.parent / "modfiles/examples/krusell_smith.mod").read_text(), until="heterogeneity_solve")
    (ours, step), (peer, found) = in_turn(5, lambda: call(run, 2), lambda: call(peer_jacobians, 2))
    miss = gap(step.matrices["SUM(a) by r"], found) / np.abs(found).max()
    row("Krusell-Smith, steady state and Jacobians: sequence-jacobian", 1.5, ours, peer, miss, 5e-3)


def sweep():
    def table(jobs):
        over, short = {"zeta": "20:60:400"}, {"horizon": 400}
        return once(lambda: modc.sweep("mistak_ozkan.mod", over, variant="hike", defines=short, jobs=jobs).table)

    (two, ours), (one, found) = in_turn(2, partial(table, 2), partial(table, 1))
    row("A sweep of 400 points on two cores: one core", 1.8, two, one, gap(ours.us_output, found.us_output), 0)


def scaling():
    texts = {
        "the horizon": lambda n: models.countries(
            4, f"shocks; var e0; periods 1; values 0.1; end; simul(periods={500 * n});"
        ),
        "the simulation": lambda n: models.countries(4, f"stoch_simul(order=2, pruning, irf=0, periods={2000 * n});"),
        "the grid": lambda n: models.irreversible(200 * n),
    }
    print()
    for title, text in texts.items():
        small, large = (call(repeated(text(n)), 1)[0] for n in (1, 10))
        print(
            f"Ten times {title}: {large.seconds / small.seconds:.1f} times the time, "
            f"{large.megabytes / small.megabytes:.1f} times the memory"
        )
    cost = modc_process(models.countries(200, IRF))
    print(f"1,000 equations to first order, whole process: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    print(
        "| Work: peer | modc, s | Peer, s | Times faster | Target | Times less memory | Gap "
        "|\n|---|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["MODC_CACHE_DIR"] = str(Path(scratch, "cache"))
        for work in (
            two_country,
            solver_alone,
            whole_process,
            in_process,
            matlab,
            occbin,
            time_iteration,
            krusell_smith,
            sweep,
            scaling,
        ):
            try:
                if work.__name__ in (sys.argv[1:] or [work.__name__]):
                    work()
            except NotInstalled as missing:
                print(f"| {work.__name__}: {missing} is not installed | | | | | | |")
