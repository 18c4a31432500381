function [k, y] = capital(alpha, beta, delta)
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
