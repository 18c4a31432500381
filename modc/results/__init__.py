"""What was computed: steps, runs, solutions and studies, and their stored format."""

from modc.results.run import Figure, Reported, Run
from modc.results.step import Display, Step
from modc.results.table import Label, Table
from modc.results.variable import Variable

__all__ = ["Display", "Figure", "Label", "Reported", "Run", "Step", "Table", "Variable"]
