"""The sections on `check` and `stoch_simul`."""

import numpy as np

from modc.errors import counted
from modc.report.content import COLOURS, Figure, Grid, Line, Panel, Section
from modc.report.items import heading, responses, simulation, table_grid
from modc.report.optimal_policy import welfare_grid
from modc.results import Run, Step, Table


def check_section(run: Run, step: Step) -> Section:
    return Section(
        heading(step, "Eigenvalues"), [step.summary], [table_grid("Roots", step.table("eigenvalues"))], step.printed
    )


def stoch_simul_section(run: Run, step: Step) -> Section:
    hidden, basis, tables = step.display.folded, step.display.moments, step.tables
    rules = tables["decision_rules"]
    kept = np.flatnonzero(np.abs(rules.values).max(axis=1, initial=0) >= step.display.smallest_coefficient)
    note = "States enter as distances from the steady state."
    if small := len(rules.rows) - len(kept):
        note += f" {counted(small, 'term')} with coefficients below {step.display.smallest_coefficient:g} left out."
    rules = Table(rules.row_title, tuple(rules.rows[k] for k in kept), rules.columns, rules.values[kept])
    shocks = list(step.family("irfs"))
    items: list[Grid | Figure] = [
        figure for k, shock in enumerate(shocks) for figure in responses(run, step, shock, folded=k > 3)
    ]
    items.append(table_grid("Decision rules", rules, 6, note, "decision_rules" in hidden))
    titles = {
        "moments": f"Moments ({basis})",
        "variance_decomposition": "Variance decomposition (%)",
        **{
            key: f"Variance decomposition at horizon {key.partition('/')[2]} (%, first order)"
            for key in tables
            if key.startswith("conditional")
        },
        "correlations": "Correlations",
        "autocorrelations": "Autocorrelations",
    }
    items += [
        table_grid(title, tables[key], hidden=key in hidden)
        for key, title in titles.items()
        if key in tables and tables[key].columns
    ]
    if "stochastic_steady_state" in tables:
        items.append(table_grid("Stochastic steady state", tables["stochastic_steady_state"], 6, hidden=True))
    if "welfare" in tables:
        items.append(welfare_grid(step))
    items.append(table_grid("Covariance of the shocks", tables["shock_covariance"], hidden=True))
    if "paths" in tables:
        items.append(simulation(run, step))
    if "spectral_density" in tables:
        frequencies, *densities = tables["spectral_density"].values.T
        panels = [
            Panel(run.title_of(name), "", [Line("", frequencies, density, COLOURS[1])], variable=name)
            for name, density in zip(rules.columns, densities, strict=True)
        ]
        items.append(Figure("Spectral densities", panels, x_label="frequency"))
    return Section(heading(step, "Perturbation"), [step.summary], items, step.printed)
