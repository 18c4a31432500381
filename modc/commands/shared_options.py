"""The options that several commands take, under one spelling."""

from modc.methods.experiments.settings import SOLVERS
from modc.methods.paths.settings import PathSettings
from modc.methods.scenarios.settings import UniquenessSettings
from modc.methods.steady.settings import SteadySettings
from modc.methods.stochastic.settings import MomentSettings, ResponseSettings
from modc.syntax.options import (
    COUNT,
    FLAG,
    NAMES,
    NOT_NEGATIVE,
    OFF,
    POSITIVE,
    POSITIVE_COUNT,
    TEXT,
    Export,
    Form,
    OptionTable,
    Setting,
    into,
    items_of,
    no_effect,
    not_in_dynare,
)

LABEL = not_in_dynare({"label": Setting(TEXT, "Names the command's results", once=True)})
PRINTING: OptionTable = {
    "noprint": Setting(FLAG, "Keeps the results off the terminal", field="noprint"),
    "print": Setting(OFF, "Undoes `noprint`", "noprint"),
}
REPORTING = {**LABEL, **PRINTING}
SEED = not_in_dynare({"simul_seed": Setting(COUNT, "The seed of the draws", once=True)})
SOLVER_NAMES = Form(
    f"one or more of {', '.join(SOLVERS)}",
    lambda value: items_of(value) if set(items_of(value)) <= set(SOLVERS) else None,
)
SOLVER: OptionTable = {
    "solver": Setting(SOLVER_NAMES, "Other solvers in place of the command's own", once=True, export=Export.REFUSED)
}
EXPERIMENT: OptionTable = {
    **SOLVER,
    "baseline": Setting(FLAG, "Later paths are measured from this one", once=True, export=Export.AS_FIELD),
}
SOLVE_ALGO = into(
    SteadySettings,
    solve_algo=Setting(COUNT, "10 seeks a steady state on its bounds straight from the guess", field="solve_algo"),
)
NOCHECK = into(
    SteadySettings,
    nocheck=Setting(FLAG, "Only warns if `steady_state_model` gives no steady state", field="steadystate.nocheck"),
)
RESPONSES: OptionTable = {
    **into(
        ResponseSettings,
        irf=Setting(COUNT, "The length of impulse responses", field="irf"),
        irf_shocks=Setting(NAMES, "The shocks that get impulse responses; by default all"),
    ),
    **no_effect("nograph graph nodisplay graph_format tex irf_plot_threshold"),
}
MOMENTS = into(
    MomentSettings,
    ar=Setting(COUNT, "The lags of autocorrelations", field="ar"),
    hp_filter=Setting(NOT_NEGATIVE, "The smoothing of an HP filter before moments are taken", field="hp_filter"),
)
LMMCP = into(PathSettings, lmmcp=Setting(FLAG, "Imposes the constraints", field="lmmcp.status"))
NEWTON_ON_PATHS = into(
    PathSettings,
    maxit=Setting(POSITIVE_COUNT, "The most iterations", field="simul.maxit"),
    tolf=Setting(POSITIVE, "The largest residual; without it, a path must hold to rounding error", field="dynatol.f"),
    no_homotopy=Setting(FLAG, "Gives up if Newton's method fails from the guess", field="no_homotopy"),
)


UNIQUENESS = into(
    UniquenessSettings,
    all_paths=Setting(FLAG, "Also gives the other paths that the constraints allow", once=True, export=Export.AS_FIELD),
    window=Setting(
        POSITIVE_COUNT, "The periods in which other paths may switch regimes", once=True, export=Export.AS_FIELD
    ),
)
