"""Piecewise-linear solutions with occasionally binding constraints (Guerrieri and Iacoviello 2015)."""
