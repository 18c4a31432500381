"""The options of the statements that only set values or write documents. The interpreter carries them out."""

from modc.commands.spec import CommandSpec
from modc.methods.stochastic.settings import SimulationSettings
from modc.model.model import Kind
from modc.syntax.options import COUNT, FLAG, POSITIVE_COUNT, TEXT, Form, OptionTable, Setting, into, no_effect

ALL_VALUES: OptionTable = {"all_values_required": Setting(FLAG, "Refuses a block that leaves a value out", once=True)}
LEARNT_IN: OptionTable = {"learnt_in": Setting(POSITIVE_COUNT, "The period in which this becomes known", once=True)}
OF_SHOCKS: OptionTable = {"overwrite": Setting(FLAG, "Drops the earlier shocks", once=True), **LEARNT_IN}
FILE: OptionTable = {"filename": Setting(TEXT, "A text file with a name and a number on each line", once=True)}
OBSERVATION = Form("a number or a date", lambda value: value if isinstance(value, str) else POSITIVE_COUNT.read(value))
SERIES: OptionTable = {
    "datafile": Setting(TEXT, "A .m, .mat, .csv, .xls or .xlsx file with a series for each variable", once=True),
    "filename": Setting(TEXT, "The same", "datafile", once=True),
    "series": Setting(TEXT, "The name of a `dseries`, in place of a file", once=True),
    "first_obs": Setting(OBSERVATION, "The first observation that is used", once=True),
    "first_simulation_period": Setting(OBSERVATION, "The observation that is period 1", once=True),
    "last_obs": Setting(OBSERVATION, "The last observation that is used", once=True),
    "nobs": Setting(POSITIVE_COUNT, "How many are used", once=True),
    "last_simulation_period": Setting(OBSERVATION, "The observation that is the last period", once=True),
}
LATEX = "original_model dynamic_model static_model steady_state_model parameter_table definitions".split()

COMMANDS = {
    "initval": CommandSpec("Sets the guess, the exogenous variables, and the values around a path", ALL_VALUES),
    "endval": CommandSpec("Sets the values from period 1 on", {**ALL_VALUES, **LEARNT_IN}),
    "histval": CommandSpec("Sets the values before period 1", ALL_VALUES),
    "initval_file": CommandSpec("Sets the values of a path, at all its dates, from data", SERIES),
    "histval_file": CommandSpec("Sets the values before period 1 from data", SERIES),
    "homotopy_setup": CommandSpec(
        "Sets the moves of `steady(homotopy_mode=...)`",
        {"from_initval_to_endval": Setting(FLAG, "Moves the exogenous variables between those blocks", once=True)},
    ),
    "shocks": CommandSpec(
        "Sets dated shocks, variances and correlations",
        {**OF_SHOCKS, "surprise": Setting(FLAG, "Each dated shock is unforeseen", once=True)},
    ),
    "mshocks": CommandSpec(
        "Sets dated shocks as factors",
        {**OF_SHOCKS, "relative_to_initval": Setting(FLAG, "The factors are on the initial values", once=True)},
    ),
    "periods": CommandSpec(
        "Sets the periods of later commands", into(SimulationSettings, periods=Setting(COUNT, "How many"))
    ),
    "osr_params": CommandSpec("Lists the parameters that `osr` chooses", variables=(Kind.PARAMETER,)),
    "osr_params_bounds": CommandSpec("Sets their bounds"),
    "optim_weights": CommandSpec("Sets the weights of variances and covariances in the loss of `osr`"),
    "unit_root_vars": CommandSpec("Sets `nocheck` for later commands", variables=(Kind.ENDOGENOUS,)),
    "save_params_and_steady_state": CommandSpec("Writes the parameters and variables to the results", FILE),
    "load_params_and_steady_state": CommandSpec("Sets parameters and variables from a file", FILE),
    **{
        f"write_latex_{name}": CommandSpec(f"Writes {name}.tex to the results", no_effect("write_equation_tags"))
        for name in LATEX
    },
    "collect_latex_files": CommandSpec("Is passed over"),
    "occbin_write_regimes": CommandSpec(
        "Is passed over, since the regimes are always saved", no_effect("periods filename simul smoother")
    ),
}
