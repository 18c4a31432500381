@#include "stationary.inc"
varobs c y;
shocks; var y; stderr 0.01; var c = 0.0004;  end;
observation_trends; y (g); end;
calib_smoother(datafile=gaps, first_obs=3, filtered_vars, loglinear);
