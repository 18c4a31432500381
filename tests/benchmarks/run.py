"""Run modc and its peers in turn, check that they agree, and print the ratios. Arguments choose rows by name."""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import models
import numpy as np
import peers
from measure import Cost, NotInstalled, call, dynare_process, modc_process

import modc
from modc.commands.session import RunOptions
from modc.program import Request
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


def two_country():
    text = modc.export("mistak_ozkan.mod", variant="hike")
    shutil.rmtree(os.environ["MODC_CACHE_DIR"])
    cold, warm = modc_process(text), min(modc_process(text) for _ in range(3))
    one_thread = text.replace(
        "perfect_foresight_setup", "options_.threads.perfect_foresight_problem = 1;\nperfect_foresight_setup"
    )
    peer, found = dynare_process(one_thread, "oo_.endo_simul(1:M_.orig_endo_nbr, 2:1001)'")
    miss = gap(modc.load("ours").steps[-1].paths, found)
    row("Two countries, 1,000 quarters, empty caches: Dynare", 50, cold, peer, miss, 1e-5)
    row("The same, warm", 100, warm, peer, miss, 1e-5)


def solver_alone():
    with mock.patch("modc.commands.nonlinear.solve", wraps=paths.solve) as spy:
        modc.run("mistak_ozkan.mod", variant="hike")
    equations, experiment, guess, *rest = spy.call_args.args
    guess = np.repeat(experiment.terminal[:, None], guess.shape[1], axis=1)
    ours, path = call(lambda: paths.solve(equations, experiment, guess, *rest))
    began, found = time.perf_counter(), peers.semismooth_newton(paths.stacked_problem(equations, experiment), guess)
    row(
        "The same, solver alone: SuperLU",
        15,
        ours,
        Cost(time.perf_counter() - began),
        gap(path.outcome.values, found),
        1e-6,
    )


def whole_process():
    for count, title, target in ((1, "A small `stoch_simul`", 1.5), (40, "200 equations", 2)):
        edited = min(modc_process(models.countries(count, IRF, edit)) for edit in (3, 2, 1))
        text = models.countries(count, IRF, 1)
        peer, found = min((dynare_process(text, "oo_.irfs.y0_e0") for _ in range(2)), key=lambda pair: pair[0])
        miss = gap(modc.load("ours").steps[-1].irfs["e0"].y0, found)
        row(f"{title}, after an edit: Dynare", target, edited, peer, miss, 1e-8)
        if count == 1:
            row("The same, warm", 3, min(modc_process(text) for _ in range(3)), peer, miss, 1e-8)


def in_process():
    for order, repeats in ((1, 50), (2, 10), (3, 3)):
        text = models.countries(10, f"stoch_simul(order={order}, irf=0, nomoments, noprint);")
        run = repeated(text)
        ours, step = call(lambda run=run: run(rho=0.8), repeats)
        loop = f"""set_param_value('rho', 0.8); best = inf; for k = 1:{repeats}, tic;
            [dr, info] = resol(0, M_, options_, oo_); best = min(best, toc); end;"""
        shift = "0" if order == 1 else "dr.ghs2(dr.inv_order_var(1))/2"
        _, found = dynare_process(text, f"[best, dr.ys(1) + {shift}, dr.ghx(dr.inv_order_var(1), 1)]", loop)
        rules = step.decision_rules.c0
        miss = gap([step.solution.simulate({"e0": [0.0]}).c0[0], rules["k0(-1)"] if order < 3 else found[2]], found[1:])
        row(f"New parameters to order {order}, 50 equations: `resol`", 3, ours, Cost(found[0]), miss, 1e-8)


def occbin():
    text = models.lower_bound(np.random.default_rng(0).normal(0, 0.005, 1000))
    ours, step = call(repeated(text))
    again = "tic; evalc('[oo_, out] = occbin.solver(M_, oo_, options_);'); took = toc;"
    _, found = dynare_process(text, "[took; out.piecewise(:, 1)]", again)
    row("OccBin, 1,000 surprises, in process: Dynare", 30, ours, Cost(found[0]), gap(step.paths.y, found[1:]), 1e-8)


def time_iteration():
    (ours, step), (peer, found) = call(repeated(models.irreversible(500))), call(lambda: peers.time_iteration(500), 1)
    row("Time iteration with a bound, 3,500 nodes: NumPy", 10, ours, peer, gap(step.policy.c, found), 1e-6)


def krusell_smith():
    sys.path.append(str(TESTS / "sequence"))
    try:
        from make_krusell_smith import economy
    except ImportError:
        raise NotInstalled("sequence-jacobian") from None

    def peer_jacobians():
        households, _, steady = economy(300)
        return households.jacobian(steady, ["r", "w"], T=300)["A"]["r"][:100, :100]

    text = (TESTS.parent / "modfiles/examples/krusell_smith.mod").read_text()
    (ours, step), (peer, found) = call(repeated(text, until="heterogeneity_solve"), 1), call(peer_jacobians, 1)
    miss = gap(step.matrices["SUM(a) by r"], found) / np.abs(found).max()
    row("Krusell-Smith, steady state and Jacobians: sequence-jacobian", 1.5, ours, peer, miss, 5e-3)


def sweep():
    found = []
    for jobs in (2, 1):
        began = time.perf_counter()
        table = modc.sweep(
            "mistak_ozkan.mod", {"zeta": "20:60:400"}, variant="hike", defines={"horizon": 400}, jobs=jobs
        ).table
        found.append((Cost(time.perf_counter() - began), table.us_output))
    row("A sweep of 400 points on two cores: one core", 1.8, found[0][0], found[1][0], gap(found[0][1], found[1][1]), 0)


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
