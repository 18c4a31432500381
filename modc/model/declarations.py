"""The symbol table, from declarations of every kind."""

from collections.abc import Iterable

from modc.errors import ModcError, ModelFileError, Notice, Place, suggestion
from modc.model.functions import ALIASES, ARITIES, CONSTANTS
from modc.model.model import Kind, Symbol
from modc.syntax.tree import Declaration, DeclaredName, Option

KINDS = {
    "var": Kind.ENDOGENOUS,
    "varexo": Kind.EXOGENOUS,
    "varexo_det": Kind.EXOGENOUS,
    "parameters": Kind.PARAMETER,
    "model_local_variable": Kind.LOCAL,
    "trend_var": Kind.TREND,
    "log_trend_var": Kind.TREND,
}
OPTIONS = {
    "var": ("log", "deflator", "log_deflator"),
    "trend_var": ("growth_factor",),
    "log_trend_var": ("log_growth_factor",),
}
RESERVED = {*ARITIES, *ALIASES, *CONSTANTS, "steady_state", "expectation", "end"}


class SymbolTable:
    def __init__(self, errors: list[ModcError], warnings: list[Notice]) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.errors = errors
        self.warnings = warnings
        self.options: dict[str, dict[str, Option]] = {name: {} for names in OPTIONS.values() for name in names}
        self.predetermined: set[str] = set()

    def read(self, declaration: Declaration) -> None:
        keyword = declaration.keyword
        if keyword == "change_type":
            self._change_type(declaration)
            return
        options = [option for option in declaration.options if self._accepts(declaration, option)]
        if KINDS.get(keyword) is Kind.TREND and not declaration.options:
            self.errors.append(
                ModelFileError(f"`{keyword}` needs the option `{OPTIONS[keyword][0]}`", declaration.place)
            )
        for entry in declaration.names:
            if keyword == "predetermined_variables":
                self.predetermined |= {entry.name} if self.is_declared(entry, Kind.ENDOGENOUS) else set()
            elif keyword in KINDS:
                attributes = {attribute.name: str(attribute.value or "") for attribute in entry.attributes}
                self.declare(
                    Symbol(entry.name, KINDS[keyword], entry.place, entry.tex, attributes, keyword == "varexo_det")
                )
            for option in options:
                self.options[option.name][entry.name] = option

    def _accepts(self, declaration: Declaration, option: Option) -> bool:
        known = OPTIONS.get(declaration.keyword, ())
        names = {other.name for other in declaration.options}
        if option.name not in known:
            self.errors.append(
                ModelFileError(
                    f"`{declaration.keyword}` has no option `{option.name}`",
                    option.place,
                    suggestion(option.name, known),
                )
            )
        elif (option.value is None) != (option.name == "log"):
            self.errors.append(
                ModelFileError(
                    f"the option `{option.name}` takes {'no value' if option.value else 'an expression'}", option.place
                )
            )
        elif option.name == "log_deflator" and len(names) > 1:
            self.errors.append(ModelFileError("`log_deflator` cannot be combined with another option", option.place))
        else:
            return True
        return False

    def _change_type(self, declaration: Declaration) -> None:
        wanted = [option.name for option in declaration.options]
        if wanted not in (["var"], ["varexo"], ["varexo_det"], ["parameters"]):
            self.errors.append(
                ModelFileError("`change_type` takes one of var, varexo, varexo_det, parameters", declaration.place)
            )
            return
        for entry in filter(self.is_declared, declaration.names):
            self.symbols[entry.name] = self.symbols[entry.name]._replace(
                kind=KINDS[wanted[0]], deterministic=wanted[0] == "varexo_det"
            )

    def is_declared(self, entry: DeclaredName, kind: Kind | None = None) -> bool:
        symbol = self.symbols.get(entry.name)
        if symbol is None:
            self.errors.append(
                ModelFileError(f"`{entry.name}` is not declared", entry.place, suggestion(entry.name, self.symbols))
            )
        elif kind not in (None, symbol.kind):
            self.errors.append(
                ModelFileError(f"`{entry.name}` is {symbol.kind.value}, not {kind.value if kind else ''}", entry.place)
            )
        return symbol is not None and kind in (None, symbol.kind)

    def declare(self, symbol: Symbol) -> None:
        earlier = self.symbols.get(symbol.name)
        if earlier is None:
            self.symbols[symbol.name] = symbol
            self.check_not_reserved(symbol.name, symbol.place)
        elif (earlier.kind, earlier.deterministic) == (symbol.kind, symbol.deterministic):
            self.warnings.append(Notice(f"`{symbol.name}` is declared twice, first at {earlier.place}", symbol.place))
        else:
            self.errors.append(
                ModelFileError(
                    f"`{symbol.name}` is declared twice: at {earlier.place} it is {earlier.kind.value}", symbol.place
                )
            )

    def declare_in_passing(self, found: Iterable[tuple[str, str, Place]]) -> None:
        """Declare what tags and `x|e` name, unless it is declared so already."""
        for keyword, name, place in found:
            if name not in self.symbols or self.symbols[name].kind is not KINDS[keyword]:
                self.declare(Symbol(name, KINDS[keyword], place))

    def check_not_reserved(self, name: str, place: Place) -> None:
        if name.lower() in RESERVED:
            self.errors.append(ModelFileError(f"`{name}` is a word of the language and cannot be a name", place))
