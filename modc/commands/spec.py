"""What a command is: its options, what it needs of the model, and the function that runs it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum
from types import MappingProxyType
from typing import NamedTuple

from modc.commands.call import Call
from modc.commands.state import Inputs
from modc.errors import ModelFileError, UnsupportedError
from modc.methods.stochastic.settings import ResponseSettings
from modc.model.model import Kind, Model
from modc.syntax import keywords
from modc.syntax.expression import Name
from modc.syntax.options import Options, OptionTable, Setting, read_options, refuse_options
from modc.syntax.tree import Command

# The commands that need no equations for the instruments.
UNDER_DISCRETION = "discretionary_policy stoch_simul evaluate_planner_objective steady resid model_info".split()
UNDER_DISCRETION += [
    *keywords.ON_DATA,
    *keywords.FORECASTS,
    "rplot",
    "plot_shock_decomposition",
    "plot_conditional_forecast",
]


class Needs(Enum):
    NOTHING = "nothing"
    MODEL = "a model without households"
    HOUSEHOLDS = "a model with households"
    ANY_MODEL = "a model, with or without households"


class CommandSpec(NamedTuple):
    meaning: str
    options: OptionTable = MappingProxyType({})
    run: Callable[[Call], Call] | None = None  # None for a statement that only sets values, as the interpreter does
    needs: Needs = Needs.MODEL
    computes: bool = False  # `modc check` passes over it
    variables: tuple[Kind, ...] = ()  # the kinds of name that may be listed after it
    in_dynare: bool = False  # `modc export` writes it as a command
    fields: Mapping[str, Setting] = MappingProxyType({})  # of `options_`, where no option of the command sets them

    def in_force(self, command: Command, carried: Options) -> tuple[Options, Options]:
        """The options of this command, and those that it leaves to later ones."""
        refuse_options(command, self.options)
        given = read_options(command, self.options)
        lasting = dict(carried)
        for name, entry in self.options.items():
            if isinstance(entry, Setting) and not entry.once:
                if (key := entry.key_of(name)) in given:
                    lasting[key] = given[key]
                elif entry.resets and not command.called_from_matlab:
                    lasting[key] = entry.default_of(name)
        return lasting | given, lasting

    def check(self, command: Command, model: Model) -> None:
        """Raise what is wrong with the command's options or its list of names."""
        for shock in read_options(command, self.options).get((ResponseSettings, "irf_shocks"), ()):
            model.expect(Name(shock, command.place), Kind.EXOGENOUS)
        for name in command.names:
            if not self.variables:
                cause = f"`{command.keyword}` takes no list of names"
                raise ModelFileError(cause, name.place, "Is a `;` missing before it?")
            if name.name.removeprefix("LOG_") not in model.in_logs:
                model.expect(name, *self.variables)

    def require_model(self, keyword: str, inputs: Inputs) -> None:
        """Equations of the right kind."""
        households = inputs.point.systems.households
        if self.needs is Needs.NOTHING:
            return
        if self.needs is Needs.HOUSEHOLDS and not households:
            hint = "Without households, use `steady` and `sequence_space`."
            raise ModelFileError(f"`{keyword}` needs a `model(heterogeneity=...)` block", hint=hint)
        if not inputs.point.model.equations:
            raise ModelFileError(f"`{keyword}` needs a `model` block, and the file has none")
        if inputs.point.model.awaits_rule and self.computes and keyword not in UNDER_DISCRETION:
            hint = "For paths and bounds, `discretionary_model` writes the planner's conditions into the model."
            raise UnsupportedError(f"`{keyword}` does not take a model under `discretionary_policy`", hint=hint)
        if self.needs is Needs.MODEL and households:
            hint = "Use `heterogeneity_compute_steady_state`, `heterogeneity_solve` and `heterogeneity_simulate`."
            raise UnsupportedError(f"`{keyword}` does not take a model with households", hint=hint)
