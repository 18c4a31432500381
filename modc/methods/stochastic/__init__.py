"""What the methods with random shocks share: their problem, draws, and tables of moments."""
