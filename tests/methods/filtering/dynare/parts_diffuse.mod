@#include "integrated.inc"
varobs y c p;
shock_decomposition(parameter_set=calibration, datafile=full, diffuse_filter, init_state=1);
