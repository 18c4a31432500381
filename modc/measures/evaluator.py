"""The value of a statistic, from the steps of a run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from modc.errors import ModelFileError, Place, listing
from modc.measures.declarations import FUNCTIONS, REGRESSIONS, WELFARE, Measures
from modc.measures.responses import REDUCTIONS, has_response, response_of
from modc.measures.samples import has_sample, joint_moments, regression
from modc.model.functions import OPERATIONS
from modc.model.model import Model
from modc.results import Step, Table
from modc.syntax.expression import Call, Expr, Name, Number, keyword_of, shifted


class NotComputed(Exception):
    """The run has no step of the kind that a statistic needs."""

    def __init__(self, what: str, place: Place) -> None:
        super().__init__(what)
        self.place = place


class Evaluator:
    """`under` gives the evaluator of the same run under further variants."""

    def __init__(
        self, steps: Sequence[Step], model: Model, measures: Measures, under: Callable[[str, Place], Evaluator]
    ) -> None:
        self.steps, self.model, self.measures, self.under = steps, model, measures, under
        self._known: dict[str, float] = {}
        self._open: list[str] = []

    def statistic(self, name: str) -> float:
        if name in self._open:
            raise ModelFileError(f"the statistic `{name}` depends on itself", self.measures.statistics[name].place)
        if name not in self._known:
            self._open.append(name)
            try:
                self._known[name] = self.value(self.measures.statistics[name].value)
            finally:
                self._open.pop()
        return self._known[name]

    def value(self, node: Expr) -> float:
        """Outside the functions of a series, a variable stands for its steady state."""
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Name):
            return self.constant(
                node, self._step(lambda step: "steady_state" in step.tables, None, "a steady state", node.place)
            )
        if node.function not in FUNCTIONS:
            with np.errstate(all="ignore"):
                return float(
                    OPERATIONS[node.function](*(np.float64(self.value(argument)) for argument in node.arguments))
                )
        series = [argument for argument in node.arguments if not keyword_of(argument)]
        keywords = [keyword for argument in node.arguments if (keyword := keyword_of(argument))]
        texts = {keyword.name: keyword.text for keyword in keywords if keyword.text is not None}
        numbers = {keyword.name: self.value(keyword.value) for keyword in keywords if keyword.value is not None}
        if node.function == "under":
            return self.under(texts["variant"], node.place).value(series[0])
        if node.function in WELFARE:
            return self._of_welfare(node, series, texts, numbers["discount"])
        if node.function == "determinacy":
            checked = self._step(lambda s: "determinacy" in s.tables, texts.get("experiment"), "`check`", node.place)
            return checked.table("determinacy").by_row()["determinacy"]
        if node.function == "cell":
            return self._of_table(node, texts | {name: f"{value:g}" for name, value in numbers.items()})
        if node.function in REDUCTIONS:
            return self._of_response(node, series[0], texts, numbers)
        return self._of_sample(node, series, texts, numbers) if series else self._of_constraint(node, texts)

    def constant(self, name: Name, step: Step) -> float:
        if name.name in self.measures.statistics:
            return self.statistic(name.name)
        if name.name in self.model.parameters:
            return step.table("parameters").by_row()[name.name]
        if name.name in self.model.exogenous:
            return step.table("exogenous").by_row()[name.name]
        level = step.table("steady_state").by_row()[name.name]
        return float(np.exp(level)) if step.in_logs else level

    def _step(self, fits: Callable[[Step], bool], label: str | None, what: str, place: Place) -> Step:
        """The first step that fits and is no baseline, or the one with the label. Of several solvers, the last."""
        found = [s for s in self.steps if fits(s) and (s.label == label if label else not s.is_baseline)]
        if not found:
            raise NotComputed(f"the experiment '{label}'" if label else what, place)
        alike = [s for s in found if (s.line, s.label) == (found[0].line, found[0].label)]
        return alike[len({step.solver for step in alike}) - 1]

    def _of_response(self, call: Call, series: Expr, texts: dict[str, str], numbers: dict[str, float]) -> float:
        step = self._step(has_response, texts.get("experiment"), "a path or an impulse response", call.place)
        declared = (
            self.model.symbols[series.name].attributes.get("response", "")
            if isinstance(series, Name) and series.name in self.model.symbols
            else ""
        )
        path = response_of(
            step, call, series, texts.get("unit", declared), texts.get("shock"), lambda name: self.constant(name, step)
        )
        last = numbers.get("period", min(numbers.get("periods", len(path)), len(path)))
        if last not in range(1, len(path) + 1):
            raise ModelFileError(f"the period must be a whole number from 1 to {len(path)}, not {last:g}", call.place)
        return REDUCTIONS[call.function](path[: int(last)])

    def _of_sample(self, call: Call, series: list[Expr], texts: dict[str, str], numbers: dict[str, float]) -> float:
        step = self._step(has_sample, texts.get("experiment"), "moments", call.place)
        if call.function == "autocorr":
            if (lag := numbers.get("lag", 1.0)) not in range(1, 1001):
                raise ModelFileError("`lag` must be a whole number from 1 to 1,000", call.place)
            series = [
                series[0],
                shifted(series[0], -int(lag), lambda name: name in self.model.symbols and self.model.is_variable(name)),
            ]
        means, covariance = joint_moments(
            step, call, series, numbers.get("hp_filter", 0), lambda name: self.constant(name, step), "sample" in texts
        )
        if call.function in REGRESSIONS:
            return regression(means, covariance)[call.function]
        with np.errstate(all="ignore"):
            own, both, other = covariance[0, 0], covariance[0, -1], covariance[-1, -1]
            correlation = both / np.sqrt(own * other)
            results = {"mean": means[0], "std": np.sqrt(own), "variance": own, "cov": both}
        return float(results.get(call.function, correlation))

    def _of_welfare(self, call: Call, series: list[Expr], texts: dict[str, str], discount: float) -> float:
        from modc.measures.welfare import consumption_equivalent, has_welfare, welfare_of

        def value(run: Evaluator, utility: Expr) -> float:
            step = run._step(has_welfare, texts.get("experiment"), "a solution or a path", call.place)
            return welfare_of(step, call, utility, discount, lambda name: run.constant(name, step))

        if len(series) == 1:
            return value(self, series[0])
        if not (isinstance(series[1], Name) and series[1].name in self.model.endogenous):
            raise ModelFileError(
                f"`{call.function}` takes the utility and then the variable for consumption", call.place
            )
        other = self.under(texts["variant"], call.place)
        return consumption_equivalent(value(self, series[0]), partial(value, other), series[0], series[1])

    def _of_table(self, call: Call, texts: dict[str, str]) -> float:
        keys = [prefix + texts["table"] for prefix in ("", "matrices/", "channels/")]
        step = self._step(
            lambda step: any(key in step.tables for key in keys),
            texts.get("experiment"),
            f"the table '{keys[0]}'",
            call.place,
        )
        table = next(step.tables[key] for key in keys if key in step.tables)
        rows, column = (
            [str(row) for row in table.rows],
            texts.get("column", table.columns[0] if len(table.columns) == 1 else ""),
        )
        for kind, label, labels in (("row", texts["row"], rows), ("column", column, table.columns)):
            if label not in labels:
                raise ModelFileError(f"`{kind}` must be one of: {listing(labels)}", call.place)
        return float(table.column(column)[rows.index(texts["row"])])

    def _of_constraint(self, call: Call, texts: dict[str, str]) -> float:
        step = self._step(
            lambda step: "binding" in step.tables or "binding_frequency" in step.tables,
            texts.get("experiment"),
            "a path with constraints",
            call.place,
        )
        exact = step.tables.get("binding_frequency") if call.function == "binding_share" else None
        table = Table("", ("share",), tuple(map(str, exact.rows)), exact.values.T) if exact else step.table("binding")
        name = texts.get("constraint", table.columns[0] if len(table.columns) == 1 else "")
        if name not in table.columns:
            raise ModelFileError(
                f"`{call.function}` needs `constraint=` with one of: {listing(table.columns)}", call.place
            )
        return float(table.column(name).sum() / (len(table.rows) if call.function == "binding_share" else 1))
