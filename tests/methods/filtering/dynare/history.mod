@#include "stationary.inc"
histval; a(0) = 1.05; a(-1) = 0.98; c(0) = 1.02; u(0) = 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
forecast(periods=6, conf_sig=0.8);
conditional_forecast_paths; var y; periods 1 2:3; values 2.1 2.05; var c; periods 2 5; values 1.01 0.99; end;
conditional_forecast(parameter_set=calibration, controlled_varexo=(e, u), periods=7);
