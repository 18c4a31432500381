@#include "stationary.inc"
varobs y c;
options_.lik_init = 2; options_.nobs = 15;
calib_smoother(datafile=gaps, filtered_vars);
