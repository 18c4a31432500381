"""Dynare's structures `M_`, `oo_` and `options_`, as views of a session that MATLAB may read and write."""
