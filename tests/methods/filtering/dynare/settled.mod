@#include "stationary.inc"
varobs y c;
shocks; var y; stderr 0.01; var c = 0.0004;  end;
options_.lik_init = 4;
calib_smoother(datafile=full);
