"""The Kalman filter and smoother, on a linear model with normal shocks."""
