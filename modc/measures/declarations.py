"""Reading and checking the blocks `statistics` and `calibration`, and the command `comparison`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from modc.errors import ModcError, ModelFileError, Place, counted, raise_all, suggestion
from modc.model.model import Kind, Model, Symbol
from modc.model.resolve import Resolver
from modc.results.units import UNITS
from modc.syntax.expression import Call, Expr, keyword_of, nodes
from modc.syntax.options import NAMES, POSITIVE_COUNT, TEXT, OptionTable, Setting, read_options
from modc.syntax.tree import Command, Figure, Statement, Target
from modc.syntax.variants import Variant, choose, names_of


class Signature(NamedTuple):
    series: int
    keywords: tuple[str, ...]


ON_RESPONSES = ("unit", "periods", "experiment", "shock")
ON_SAMPLES = ("hp_filter", "experiment", "sample")
FUNCTIONS = {
    **dict.fromkeys(("peak", "impact", "lowest", "highest", "total"), Signature(1, ON_RESPONSES)),
    "at": Signature(1, (*ON_RESPONSES, "period")),
    **dict.fromkeys(("mean", "std", "variance"), Signature(1, ON_SAMPLES)),
    "autocorr": Signature(1, (*ON_SAMPLES, "lag")),
    **dict.fromkeys(("cov", "corr", "slope", "intercept", "r_squared"), Signature(2, ON_SAMPLES)),
    **dict.fromkeys(("binding_periods", "binding_share"), Signature(0, ("constraint", "experiment"))),
    "cell": Signature(0, ("table", "row", "column", "experiment")),
    "determinacy": Signature(0, ("experiment",)),
    "under": Signature(1, ("variant",)),
    **dict.fromkeys(("welfare", "unconditional_welfare"), Signature(1, ("discount", "experiment"))),
    "consumption_equivalent": Signature(2, ("discount", "variant", "experiment")),
}
WELFARE = ("welfare", "unconditional_welfare", "consumption_equivalent")
NEEDED = {"at": ["period"], "under": ["variant"], "cell": ["table", "row"], **{name: ["discount"] for name in WELFARE}}
NEEDED["consumption_equivalent"] += ["variant"]
TEXT_KEYWORDS = ("unit", "experiment", "shock", "constraint", "variant", "sample", "table")
REGRESSIONS = ("slope", "intercept", "r_squared")  # of the first expression on all others
COMPARISON_OPTIONS: OptionTable = {
    "label": Setting(TEXT),
    "periods": Setting(POSITIVE_COUNT),
    **dict.fromkeys(("variants", "by", "with"), Setting(NAMES)),
}


class Statistic(NamedTuple):
    name: str
    value: Expr
    long_name: str
    unit: str
    place: Place


class Published(NamedTuple):
    statistic: str
    variants: tuple[str, ...]  # as written
    in_force: frozenset[str]  # with the defaults
    parameters: Mapping[str, float]
    value: float


class Goal(NamedTuple):
    parameter: str
    left: Expr
    right: Expr
    place: Place


class Plot(NamedTuple):
    """A figure of `modc compare`: a colour for each of `variants`, and a kind of line for each of `by`."""

    label: str
    variants: tuple[str, ...]
    by: tuple[str, ...]
    common: tuple[str, ...]
    variables: tuple[str, ...]
    periods: int | None


@dataclass(eq=False, repr=False)
class Measures:
    statistics: dict[str, Statistic] = field(default_factory=dict)
    published: list[Published] = field(default_factory=list)
    goals: dict[str, Goal] = field(default_factory=dict)
    plots: list[Plot] = field(default_factory=list)

    @property
    def utilities(self) -> list[Expr]:
        """Those whose welfare a statistic takes."""
        calls = (n for n in nodes(*(s.value for s in self.statistics.values())) if isinstance(n, Call))
        return [next(a for a in n.arguments if not keyword_of(a)) for n in calls if n.function in WELFARE]


class _MeasureResolver(Resolver):
    def _call(self, node: Call) -> Expr:
        if keyword := keyword_of(node):
            if keyword.name in TEXT_KEYWORDS and keyword.text is None:
                raise ModelFileError(f"`{keyword.name}` takes a text in quotes", node.place)
            return node
        # `variance(x)` is the function even where a statistic has that name; `variance(-1)` never occurs.
        if node.function not in FUNCTIONS or (node.function in self.symbols and self._is_variable(node.function)):
            return super()._call(node)
        series, allowed = FUNCTIONS[node.function]
        given = [found for argument in node.arguments if (found := keyword_of(argument))]
        count = len(node.arguments) - len(given)
        if count < series or (count > series and node.function not in REGRESSIONS):
            raise ModelFileError(f"`{node.function}` takes {counted(series, 'expression')}", node.place)
        for name, text, _ in given:
            if name not in allowed or (name not in (*TEXT_KEYWORDS, "row", "column") and text is not None):
                hint = suggestion(name, set(allowed) - {name}) or f"It takes: {', '.join(allowed)}."
                raise ModelFileError(
                    f"`{node.function}` takes no `{name}`" + " in quotes" * (name in allowed), node.place, hint
                )
            if name == "sample" and text != "simulation":
                raise ModelFileError("`sample` can only be 'simulation'", node.place)
            if name == "unit" and text not in (*UNITS, "level"):
                raise ModelFileError(
                    f"`unit` is one of {', '.join(map(repr, filter(None, (*UNITS, 'level'))))}", node.place
                )
        for needed in NEEDED.get(node.function, []):
            if needed not in [keyword.name for keyword in given]:
                raise ModelFileError(f"`{node.function}` needs `{needed}=...`", node.place)
        return node


def read_measures(
    statements: Sequence[Statement], model: Model, variants: Mapping[str, Variant], fixed: set[str]
) -> Measures:
    """A later entry replaces an earlier one of the same name. Parameters in `fixed` are not calibrated."""
    errors: list[ModcError] = []
    symbols, measures = dict(model.symbols), Measures()
    resolve = _MeasureResolver(symbols, errors, dynamic=True)
    commands = [statement for statement in statements if isinstance(statement, Command)]
    entries = [
        entry for command in commands if command.keyword in ("statistics", "calibration") for entry in command.entries
    ]
    figures = [entry for entry in entries if isinstance(entry, Figure)]
    for entry in (entry for entry in figures if entry.case is None):
        tags = {tag.name: tag.value for tag in entry.tags}
        for tag in (tag for tag in entry.tags if tag.name not in ("long_name", "unit", "published")):
            errors.append(
                ModelFileError(
                    f"a statistic has no tag `{tag.name}`", tag.place, "It takes long_name, unit and published."
                )
            )
        if entry.name in model.symbols:
            errors.append(
                ModelFileError(
                    f"`{entry.name}` is {model.symbols[entry.name].kind.value}, and cannot also be a statistic",
                    entry.place,
                )
            )
        measures.statistics[entry.name] = Statistic(
            entry.name, resolve(entry.value), str(tags.get("long_name", "")), str(tags.get("unit", "")), entry.place
        )
        symbols.setdefault(entry.name, Symbol(entry.name, Kind.PARAMETER, entry.place))
    for entry in figures:
        try:
            measures.published += _published(entry, measures, model, variants)
        except ModcError as error:
            errors.append(error)
    for target in (entry for entry in entries if isinstance(entry, Target)):
        if target.parameter not in model.parameters:
            errors.append(
                ModelFileError(
                    f"`{target.parameter}` is not a parameter",
                    target.place,
                    suggestion(target.parameter, model.parameters),
                )
            )
        if target.parameter not in fixed:
            measures.goals[target.parameter] = Goal(
                target.parameter, resolve(target.left), resolve(target.right), target.place
            )
    raise_all(errors)
    measures.plots = [_plot(command, variants) for command in commands if command.keyword == "comparison"]
    return measures


def _published(entry: Figure, measures: Measures, model: Model, variants: Mapping[str, Variant]) -> list[Published]:
    from modc.model.functions import evaluate

    if entry.name not in measures.statistics:
        raise ModelFileError(
            f"there is no statistic `{entry.name}`", entry.place, suggestion(entry.name, measures.statistics)
        )
    tagged = next((tag.value for tag in entry.tags if tag.name == "published"), None)
    if entry.case is None and tagged is None:
        return []
    try:
        value = (
            float(str(tagged)) if entry.case is None else float(evaluate(entry.value, lambda name: float(name.name)))
        )
    except (ValueError, KeyError):
        raise ModelFileError("a published value is a number", entry.place) from None
    names = tuple(option.name for option in entry.case or () if option.value is None)
    parameters = {option.name: option.value for option in entry.case or () if isinstance(option.value, float)}
    if len(names) + len(parameters) < len(entry.case or ()) or not set(parameters) <= set(model.parameters):
        raise ModelFileError("`published(...)` takes variants, and parameters with numbers", entry.place)
    in_force = frozenset(variant.name for variant in choose(variants, names, entry.place))
    return [Published(entry.name, names, in_force, parameters, value)]


def _plot(command: Command, variants: Mapping[str, Variant]) -> Plot:
    given = read_options(command, COMPARISON_OPTIONS)
    plot = Plot(
        given.get("label", f"line {command.place.line}"),
        given.get("variants", ("baseline",)),
        given.get("by", ("baseline",)),
        given.get("with", ()),
        tuple(name.name for name in command.names),
        given.get("periods"),
    )
    for combination in (*plot.variants, *plot.by, *plot.common):
        choose(variants, names_of(combination), command.place)
    return plot
