@#include "stationary.inc"
histval; a(0) = 1.05; a(-1) = 0.98; c(0) = 1.02; u(0) = 0.01; end;
stoch_simul(order=1, loglinear, irf=0, nomoments);
forecast(periods=6) y c;
conditional_forecast_paths; var y; periods 1 2:3; values 0.7 0.72; var c; periods 2 5; values 0.01 -0.01; end;
conditional_forecast(parameter_set=calibration, controlled_varexo=(e, u), periods=7);
