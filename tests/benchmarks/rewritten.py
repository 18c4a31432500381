"""The metamorphic test on any model files: `python tests/benchmarks/rewritten.py [--seeds N] FILE...`.

Each model is written out again in other units, with its equations multiplied, rearranged and reordered. Compared are
its steady state from a guess that is off by up to 1%, its first-order responses, and a short exact path.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import modc
from modc.program.reading import Request, read_program
from modc.syntax.expression import show

sys.path.insert(0, str(Path(__file__).parents[1]))
from rewriting import Rewriting

PERIODS, LARGEST_MODEL, LONGEST_EQUATION, SAME = 60, 150, 10_000, 1e-5


def text_of(model, steady, rewriting, off):
    values = {**steady.parameters.dropna().to_dict(), **steady.table("exogenous").by_row()}
    noise = np.random.default_rng(0).uniform(-off, off, len(model.endogenous))
    guesses = zip(steady.steady_state.items(), (1 + noise).tolist(), strict=True)
    return "\n".join(
        [
            f"var {' '.join(model.endogenous)}; varexo {' '.join(model.exogenous)};",
            *(f"parameters {name}; {name} = {values[name]!r};" for name in model.parameters if name in values),
            "model;",
            rewriting.block([f"{show(equation.left)} = {show(equation.right)}" for equation in model.equations]),
            "end; initval;",
            *(f"{name} = {float(values[name])!r};" for name in model.exogenous),
            *(f"{name} = {value * factor * rewriting.units[name]!r};" for (name, value), factor in guesses),
            "end; shocks;",
            *(f"var {name}; stderr 1e-3;" for name in model.exogenous),
            "end; steady;",
        ]
    )


def answers(model, steady, seed, folder):
    """By solver: a table in the original units, or None for a refusal."""
    rewriting = Rewriting(model.endogenous, seed)

    def written(off):
        (folder / "model.mod").write_text(text_of(model, steady, rewriting, off), encoding="utf-8")
        return folder / "model.mod"

    def rough_steady_state():
        step = modc.run(written(0.01)).steps[0]
        return (
            None
            if any("one of many" in warning.message for warning in step.warnings)
            else step.steady_state.to_frame().T
        )

    def responses():
        irfs = modc.compile(written(0)).perturbation(order=1, irf=10, nomoments=True).irfs
        return sum(irfs.values()) if irfs else None

    def path():
        shocks = {name: [level + 1e-3] for name, level in steady.table("exogenous").by_row().items()}
        return modc.compile(written(0)).path(shocks, periods=PERIODS).paths[:10] - steady.steady_state * list(
            rewriting.units.values()
        )

    found = {}
    for solver in (rough_steady_state, responses, path):
        try:
            frame = solver()
        except modc.ModcError:
            frame = None
        found[solver.__name__] = None if frame is None else rewriting.restored(frame).to_numpy()
    return found


def verdict(expected, found):
    if found is None:
        return "refused"
    sizes = np.maximum(np.abs(expected).max(axis=0), 1e-3 * min(1.0, np.abs(expected).max()) + 1e-7)
    return "same" if (np.abs(found - expected) <= SAME * sizes).all() else "different"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=2)
    arguments, counts = parser.parse_args(), Counter()
    for file in arguments.files:
        try:
            model, steady = read_program(Request(file)).model, modc.compile(file).check()
        except modc.ModcError:
            continue
        if len(model.endogenous) > LARGEST_MODEL or not model.exogenous or model.conditions or model.static_equations:
            continue
        if any(len(equation.text()) > LONGEST_EQUATION for equation in model.equations):  # with its locals written out
            continue
        counts["models", ""] += 1
        with tempfile.TemporaryDirectory() as folder:
            expected = answers(model, steady, None, Path(folder))
            for seed in range(arguments.seeds):
                for solver, found in answers(model, steady, seed, Path(folder)).items():
                    if expected[solver] is not None:
                        counts[solver, outcome := verdict(expected[solver], found)] += 1
                        if outcome != "same":
                            print(outcome, solver, seed, file, flush=True)
    for key, count in sorted(counts.items()):
        print(count, *key)


if __name__ == "__main__":
    main()
