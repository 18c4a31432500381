"""Global solutions on grids."""
