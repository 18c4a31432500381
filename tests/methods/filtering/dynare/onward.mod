@#include "stationary.inc"
varobs y c;
calib_smoother(datafile=full);
smoother2histval(period=20);
forecast(periods=4);
