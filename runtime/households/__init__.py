"""A distribution of households: their policies, their sums, and how those answer prices."""
