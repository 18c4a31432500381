"""Global solutions: policies on tensor grids, with shocks on Markov chains."""
