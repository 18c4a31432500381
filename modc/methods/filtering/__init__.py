"""A model and data: the likelihood, the smoother and the shock decomposition."""
