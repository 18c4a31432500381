@#include "stationary.inc"
varobs y c;
shocks; var y; stderr 0.01; var c = 0.0004; corr y, c = 0.4; end;
calib_smoother(datafile=full, filter_step_ahead=[1 3], filter_covariance, smoothed_state_uncertainty);
