"""The words that start a statement, by the shape of what follows them."""

DECLARATIONS = frozenset(["var", "varexo", "varexo_det", "parameters", "model_local_variable"])

# Each block with the grammar rule of its entries.
BLOCKS = {
    "model": "model_entry",
    "initval": "assignment",
    "endval": "assignment",
    "histval": "assignment",
    "steady_state_model": "assignment",
    "shocks": "shock_entry",
    "mshocks": "shock_entry",
    "homotopy_setup": "homotopy_entry",
}

COMMANDS = frozenset("steady resid perfect_foresight_setup perfect_foresight_solver simul periods rplot".split())

# MATLAB functions in Dynare 5, so files may end them with the line and no semicolon.
ENDED_BY_LINE = frozenset(["resid"])

FOREIGN_BLOCKS = frozenset(
    """conditional_forecast_paths deterministic_trends epilogue estimated_params estimated_params_bounds
    estimated_params_init estimated_params_remove filter_initial_state generate_irfs heteroskedastic_shocks
    init2shocks irf_calibration matched_irfs matched_irfs_weights matched_moments moment_calibration
    observation_trends optim_weights osr_params_bounds pac_target_info perfect_foresight_controlled_paths
    ramsey_constraints shock_groups shock_paths svar_identification occbin_constraints model_replace""".split()
)

FOREIGN_COMMANDS = frozenset(
    """bvar_density bvar_forecast bvar_irf calib_smoother compilation_setup conditional_forecast data database
    det_cond_forecast discretionary_policy dsample dynare_sensitivity dynasave dynatype estimation
    evaluate_planner_objective external_function forecast histval_file identification
    initial_condition_decomposition initval_file load_params_and_steady_state markov_switching
    method_of_moments model_comparison ms_compute_mdd ms_compute_probabilities ms_estimation ms_forecast
    ms_irf ms_simulation ms_variance_decomposition osr osr_params pac_model planner_objective
    plot_conditional_forecast plot_shock_decomposition posterior_function print_bytecode_dynamic_model
    print_bytecode_static_model prior_function ramsey_model ramsey_policy realtime_shock_decomposition
    save_params_and_steady_state sbvar sensitivity set_time shock_decomposition smoother2histval
    squeeze_shock_decomposition svar svar_global_identification_check trend_component_model unit_root_vars
    var_expectation_model var_model varexobs varobs check stoch_simul extended_path model_info
    model_diagnostics occbin_setup occbin_solver occbin_graph occbin_write_regimes predetermined_variables
    trend_var log_trend_var change_type model_remove model_options var_remove write_latex_dynamic_model
    write_latex_static_model write_latex_original_model write_latex_steady_state_model""".split()
)

ALL = DECLARATIONS | BLOCKS.keys() | COMMANDS | FOREIGN_BLOCKS | FOREIGN_COMMANDS

# Keywords that nobody would use as a name. At the start of a line they reveal a missing `;` or `end;` before it.
RESERVED = frozenset(
    word
    for word in DECLARATIONS | BLOCKS.keys() | COMMANDS | {"check", "stoch_simul"}
    if word not in ("periods", "resid")
)
