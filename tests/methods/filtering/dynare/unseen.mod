@#include "integrated.inc"
varobs y;
calib_smoother(datafile=full, diffuse_filter);
