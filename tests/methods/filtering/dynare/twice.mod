@#include "stationary.inc"
varobs y c;
calib_smoother(datafile=full, first_obs=10);
calib_smoother(first_obs=2);
