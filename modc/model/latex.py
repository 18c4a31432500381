"""Equations and calibrations as LaTeX."""

import re
from collections.abc import Mapping, Sequence

from modc.model.model import Condition, Equation, Model
from modc.support.rendering import render
from modc.support.tex import escape
from modc.support.text import number
from modc.syntax.expression import ATOM, PRECEDENCE, Call, Expr, Name, Number, fold

GREEK = """alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho
    varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi
    Omega""".split()
# A TeX name may typeset, but not read files or define anything.
SAFE_COMMANDS = {
    *GREEK,
    *"""hat widehat tilde widetilde bar overline underline dot ddot check breve vec prime ast star circ dagger
    mathbb mathcal mathbf mathrm mathit mathsf mathfrak boldsymbol text textrm textit textbf rm bf it cal frac sqrt
    log ln exp left right cdot times infty ell partial nabla sum int max min operatorname sharp flat bot top digamma
    varkappa mathscr bm""".split(),
}
ACCENTS = tuple(rf"\{name}" for name in "hat wide tilde bar dot ddot check breve vec".split())
OPERATORS = {"<=": r" \leq ", ">=": r" \geq ", "==": " = ", "!=": r" \neq ", "<": " < ", ">": " > ", "*": r" \, "}


def is_safe(tex: str) -> bool:
    depth = 0
    for token in re.findall(r"\\[A-Za-z]+|\\?.", tex, re.S):
        depth += (token == "{") - (token == "}")
        if (
            depth < 0
            or token in ("%", "#", "&", "\n", "\\")
            or (token[1:].isalpha() and token[1:] not in SAFE_COMMANDS)
        ):
            return False
    return depth == 0 and "^^" not in tex


def symbol(model: Model, name: str) -> str:
    tex = model.symbols[name].tex if name in model.symbols else None
    if tex and is_safe(tex):
        # TeX drops the braces round a lone accent, whose subscript would then meet the date.
        return f"{{{{}}{tex}}}" if tex.lstrip().startswith(ACCENTS) and "_" in tex else f"{{{tex}}}"
    return (
        f"{{\\{name}}}" if name in GREEK else name if len(name) == 1 and name != "_" else rf"\mathit{{{escape(name)}}}"
    )


def formula(model: Model, root: Expr, dated: bool = True) -> str:
    def text(node: Expr, parts: list[tuple[str, int]]) -> tuple[str, int]:
        if isinstance(node, Number):
            digits = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", number(node.value, 15)).replace("inf", r"\infty")
            return digits, ATOM if re.fullmatch(r"[\d.]+", digits) else PRECEDENCE["*"]
        if isinstance(node, Name):
            plain = symbol(model, node.name)
            if node.steady or not (dated and node.name in model.symbols and model.is_variable(node.name)):
                return (rf"\overline{{{plain}}}" if node.steady else plain), ATOM
            return f"{plain}_{{t{f'{node.shift:+d}' if node.shift else ''}}}", ATOM
        return _call(node, parts)

    return fold(root, text)[0]


def _call(node: Call, parts: list[tuple[str, int]]) -> tuple[str, int]:
    def bound(least: int) -> list[str]:
        return [text if binding >= least else rf"\left({text}\right)" for text, binding in parts]

    texts, binding = [text for text, _ in parts], PRECEDENCE.get(node.function, ATOM)
    match node.function:
        case "+":
            first, *rest = bound(binding + 1)
            return first + "".join(f" - {text[1:]}" if text.startswith("-") else f" + {text}" for text in rest), binding
        case "-":
            return rf"-\left({texts[0]}\right)" if texts[0].startswith(
                "-"
            ) else f"-{bound(PRECEDENCE['*'])[0]}", PRECEDENCE["*"]
        case "/":
            return rf"\frac{{{texts[0]}}}{{{texts[1]}}}", PRECEDENCE["^"]
        case "^":
            return f"{{{bound(ATOM)[0]}}}^{{{texts[1]}}}", binding
        case "*":
            first, *rest = bound(binding)
            rest = [rf"\left({text}\right)" if text.startswith("-") else text for text in rest]
            return first + "".join(
                (r" \cdot " if text[0].isdigit() else OPERATORS["*"]) + text for text in rest
            ), binding
        case "sqrt":
            return rf"\sqrt{{{texts[0]}}}", ATOM
        case "abs":
            return rf"\left|{texts[0]}\right|", ATOM
        case "expectation":
            return (
                rf"\mathbb{{E}}_{{t{'' if texts[0].startswith('-') else '+'}{texts[0]}}}\left[{texts[1]}\right]",
                ATOM,
            )
        case comparison if comparison in OPERATORS:
            return OPERATORS[comparison].join(bound(binding + 1)), binding
    name = node.function.removeprefix("@").partition(":")[0].replace("_", r"\_")
    return rf"\operatorname{{{name}}}\left({', '.join(texts)}\right)", ATOM


def _condition(model: Model, condition: Condition | None, dated: bool) -> str:
    if condition is None:
        return ""
    chain = (condition.lower, Name(condition.variable, condition.place), condition.upper)
    return r" \quad\perp\quad " + r" \leq ".join(formula(model, part, dated) for part in chain if part)


def typeset(model: Model, equations: Sequence[Equation], dated: bool) -> list[tuple[str, str]]:
    return [
        (
            escape(e.tags.get("name", "")),
            f"{formula(model, e.left, dated)} = "
            f"{formula(model, e.right, dated)}{_condition(model, e.condition, dated)}",
        )
        for e in equations
    ]


def equations_document(model: Model, equations: Sequence[Equation], dated: bool = True) -> str:
    return render("document.tex.j2", equations=typeset(model, equations, dated), rows=[])


def model_document(model: Model, parameters: Mapping[str, float]) -> str:
    """The equations, and then the calibration."""
    return render(
        "document.tex.j2",
        equations=typeset(model, model.original, True),
        rows=_rows(model, model.parameters, parameters),
    )


def symbols_document(model: Model, names: Sequence[str], values: Mapping[str, float] | None = None) -> str:
    return render("document.tex.j2", equations=[], rows=_rows(model, names, values))


def _rows(model: Model, names: Sequence[str], values: Mapping[str, float] | None) -> list[tuple[str, str, str, str]]:
    return [
        (
            escape(name),
            symbol(model, name),
            number(values[name]) if values else "",
            escape(model.symbols[name].attributes.get("long_name", "")),
        )
        for name in names
    ]
