"""The words that start a statement, by the shape of what follows them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words(
    """var varexo varexo_det parameters model_local_variable trend_var log_trend_var predetermined_variables
    change_type var_remove heterogeneity_dimension"""
)

# Each block with the grammar rule of its entries.
BLOCKS = {
    "model": "model_entry",
    "model_replace": "model_entry",
    "initval": "assignment",
    "endval": "assignment",
    "histval": "assignment",
    "steady_state_model": "assignment",
    "shocks": "shock_entry",
    "mshocks": "shock_entry",
    "homotopy_setup": "homotopy_entry",
    "occbin_constraints": "constraint_entry",
    "statistics": "statistic_entry",
    "calibration": "target_entry",
    "grids": "grid_entry",
    "matrices": "statistic_entry",
    "ramsey_constraints": "model_entry",
    "optim_weights": "weight_entry",
    "osr_params_bounds": "homotopy_entry",
    "observation_trends": "trend_entry",
    "shock_groups": "group_entry",
    "conditional_forecast_paths": "shock_entry",
}

# MATLAB functions in Dynare 5, so files may end them with the line and no semicolon.
ENDED_BY_LINE = _words("resid write_latex_parameter_table write_latex_definitions collect_latex_files")

COMMANDS = ENDED_BY_LINE | _words(
    """comparison steady check stoch_simul perfect_foresight_setup perfect_foresight_solver simul periods rplot
    model_options model_remove model_info model_diagnostics external_function unit_root_vars write_latex_original_model
    write_latex_dynamic_model write_latex_static_model write_latex_steady_state_model extended_path occbin_setup
    occbin_solver occbin_graph occbin_write_regimes perfect_foresight_with_expectation_errors_setup
    perfect_foresight_with_expectation_errors_solver global_solver sequence_space initval_file histval_file
    heterogeneity_compute_steady_state heterogeneity_solve heterogeneity_simulate"""
)
ON_DATA = _words("calib_smoother shock_decomposition")
FORECASTS = _words("forecast conditional_forecast")
COMMANDS |= ON_DATA | FORECASTS
COMMANDS |= _words("varobs set_time smoother2histval plot_conditional_forecast plot_shock_decomposition")

# These give the model a planner, wherever in the file they stand. The first two also solve it.
SOLVES_FOR_PLANNER = _words("ramsey_policy discretionary_policy")
PLANNERS = SOLVES_FOR_PLANNER | _words("ramsey_model discretionary_model")
COMMANDS |= PLANNERS | _words("planner_objective evaluate_planner_objective osr osr_params")
DISCOUNT = "optimal_policy_discount_factor"  # the parameter that `planner_discount` sets

FILE_COMMANDS = _words("load_params_and_steady_state save_params_and_steady_state")

# These only prepare commands that modc does not have, or write files, so a run goes past them.
INERT_BLOCKS = _words(
    """deterministic_trends epilogue estimated_params estimated_params_bounds
    estimated_params_init estimated_params_remove filter_initial_state generate_irfs heteroskedastic_shocks init2shocks
    irf_calibration matched_irfs matched_irfs_weights matched_moments moment_calibration
    svar_identification"""
)
INERT = INERT_BLOCKS | _words(
    """compilation_setup data dsample dynasave dynatype print_bytecode_dynamic_model
    print_bytecode_static_model prior varexobs"""
)

FOREIGN_BLOCKS = INERT_BLOCKS | _words("pac_target_info perfect_foresight_controlled_paths shock_paths")
FOREIGN = (
    (INERT - {"prior"})
    | FOREIGN_BLOCKS
    | _words(
        """bvar_density bvar_forecast bvar_irf database det_cond_forecast
    dynare_sensitivity estimation identification
    initial_condition_decomposition markov_switching method_of_moments model_comparison ms_compute_mdd
    ms_compute_probabilities ms_estimation ms_forecast ms_irf ms_simulation ms_variance_decomposition pac_model
    posterior_function prior_function
    realtime_shock_decomposition sbvar sensitivity squeeze_shock_decomposition
    svar svar_global_identification_check trend_component_model var_expectation_model var_model
    heterogeneity_load_steady_state"""
    )
)

# modc's own. Dynare would take them for MATLAB scripts, and so does modc if such a script is there.
ADDITIONS = _words("variant statistics calibration comparison grids matrices")

WHOLE_FILE = (
    _words("model model_replace model_remove model_options steady_state_model occbin_constraints external_function")
    | _words("planner_objective ramsey_model discretionary_model ramsey_constraints")
    | ADDITIONS
)
EXPERIMENTS = ON_DATA | _words(
    "perfect_foresight_setup simul stoch_simul occbin_setup extended_path global_solver "
    "sequence_space heterogeneity_simulate "
    "perfect_foresight_with_expectation_errors_setup"
)
EXPERIMENTS |= SOLVES_FOR_PLANNER | {"osr"}
NEED_VALUES = EXPERIMENTS | _words(
    "steady check resid model_diagnostics perfect_foresight_with_expectation_errors_solver "
    "heterogeneity_compute_steady_state heterogeneity_solve"
)
NEED_VALUES |= ON_DATA | FORECASTS

SAME_AS = {"simul": "perfect_foresight_solver", **dict.fromkeys(SOLVES_FOR_PLANNER, "stoch_simul")}
# Further commands that compute from the model as it stands, where others prepare it.
FOREIGN_COMPUTING = _words(
    """calib_smoother conditional_forecast dynare_sensitivity estimation forecast identification method_of_moments
    sensitivity shock_decomposition"""
)

ALL = ADDITIONS | DECLARATIONS | BLOCKS.keys() | COMMANDS | FILE_COMMANDS | FOREIGN

# Keywords that nobody would use as a name. At the start of a line they reveal a missing `;` or `end;` before it.
RESERVED = (DECLARATIONS | BLOCKS.keys() | COMMANDS) - {"periods", "resid", "forecast"} - ADDITIONS
