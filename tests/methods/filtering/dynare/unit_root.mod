@#include "integrated.inc"
varobs y c p;
calib_smoother(datafile=gaps, diffuse_filter, filtered_vars, smoothed_state_uncertainty);
