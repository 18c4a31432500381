function [y, slopes, curvature] = output(e, k)
y = exp(e)*k^0.3;
slopes = [y, 0.3*y/k];
curvature = [y, 0.3*y/k; 0.3*y/k, -0.21*y/k^2];
