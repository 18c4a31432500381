"""Running MATLAB code in a machine of its own."""

from pathlib import Path

from modc.matlab.functions import code_of_file
from modc.matlab.machine import Machine


def machine_after(code, folder="."):
    machine = Machine(Path(folder))
    with machine.running():
        code_of_file(code, "script.m", "script").call(machine.base, (), 0)
    return machine


def value_after(code, name="res"):
    """It is an `Unknown` if the code was refused."""
    return machine_after(code).base.find(name)
