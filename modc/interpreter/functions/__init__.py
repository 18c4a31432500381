"""Dynare's own MATLAB functions, which scripts and model files call."""
