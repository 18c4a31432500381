"""Derivatives to the Python source of a kernel. Only numbers and checked names reach that source."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from modc.codegen.signature import Signature
from modc.support.rendering import render
from modc.syntax.expression import ATOM, COMPARISONS, Call, Expr, Name, Number, nodes, show_node

if TYPE_CHECKING:
    from modc.model.derivatives import Derivative

OPERATIONS_PER_PART = 150  # numba's compile time grows faster than the length of a function
LINE_LENGTH = 90
TERMS_PER_LINE = 16


class Part(NamedTuple):
    first_equation: int
    last_equation: int
    lines: list[str]


def kernel_source(
    derivatives: Sequence[Derivative], signature: Signature, equations: int, order: int, before: int
) -> str:
    """`before` equations of the model come before these."""
    roots = [derivative.value for derivative in derivatives]
    varying = _varying(roots, signature)
    needed = [*roots, *(a for node in varying if isinstance(node, Call) for a in node.arguments)]
    constants = dict.fromkeys(node for node in needed if node not in varying and not isinstance(node, Number))
    slots: dict[Expr, str] = {node: f"const[{slot}]" for slot, node in enumerate(constants)}
    parts = [
        Part(first, last, _statements([(f"out[{k}]", roots[k]) for k in outputs], signature, slots))
        for first, last, outputs in _split(derivatives, slots, equations)
    ]
    return render(
        "kernel.py.j2",
        order=order,
        before=before,
        index=[(derivative.equation, *derivative.inputs) for derivative in derivatives],
        constant_count=len(slots),
        constant_lines=_statements([(slot, node) for node, slot in slots.items()], signature, {}),
        parts=parts,
    )


def _varying(roots: Sequence[Expr], signature: Signature) -> dict[Expr, None]:
    """The nodes that depend on a variable or a shock, as an ordered set."""
    found: dict[Expr, None] = {}
    for node in nodes(*roots):
        if isinstance(node, Call) and any(argument in found for argument in node.arguments):
            found[node] = None
        if isinstance(node, Name) and not node.steady and (node.name, node.shift) in signature.inputs:
            found[node] = None
    return found


def _split(
    derivatives: Sequence[Derivative], slots: Mapping[Expr, str], equations: int
) -> Iterable[tuple[int, int, list[int]]]:
    """Runs of whole equations, each with the outputs that it holds."""
    first, outputs, size = 0, [], 0
    for equation, group in groupby(range(len(derivatives)), key=lambda k: derivatives[k].equation):
        own = list(group)
        outputs += own
        size += len(own) + sum(
            isinstance(node, Call) for node in nodes(*(derivatives[k].value for k in own), known=slots)
        )
        if size >= OPERATIONS_PER_PART:
            yield first, equation, outputs
            first, outputs, size = equation + 1, [], 0
    if first < equations:
        yield first, equations - 1, outputs


def _statements(targets: Sequence[tuple[str, Expr]], signature: Signature, slots: Mapping[Expr, str]) -> list[str]:
    """Assignments that compute the targets. What is used twice, or would make a line too long, gets a name."""
    order = nodes(*(root for _, root in targets), known=slots)
    uses = Counter(argument for node in order if isinstance(node, Call) for argument in node.arguments)
    uses.update(root for _, root in targets)
    loads: list[str] = []
    lines: list[str] = []
    texts: dict[Expr, tuple[str, int]] = {}

    def text_of(node: Expr) -> tuple[str, int]:
        return texts.get(node) or (slots[node], ATOM)

    def named(text: str) -> tuple[str, int]:
        lines.append(f"t{len(lines)} = {text}")
        return f"t{len(lines) - 1}", ATOM

    for node in order:
        if isinstance(node, Name):
            local, element = signature.load(node)
            loads.append(f"{local} = {element}")
            texts[node] = local, ATOM
        elif isinstance(node, Number):
            texts[node] = show_node(node, [])
        else:
            parts = [text_of(argument) for argument in node.arguments]
            while len(parts) > TERMS_PER_LINE:
                parts[:TERMS_PER_LINE] = [named(_python(node, parts[:TERMS_PER_LINE])[0])]
            text, binding = _python(node, parts)
            texts[node] = named(text) if uses[node] > 1 or len(text) > LINE_LENGTH else (text, binding)
    return [*sorted(loads), *lines, *(f"{target} = {text_of(root)[0]}" for target, root in targets)]


def _python(node: Call, parts: list[tuple[str, int]]) -> tuple[str, int]:
    if node.function.startswith("@"):
        return f"external({node.function!r}, {', '.join(text for text, _ in parts)})", ATOM
    if node.function == "^" and re.fullmatch(r"-\d+", parts[1][0]):
        parts = [parts[0], (f"{parts[1][0]}.0", parts[1][1])]  # numba raises on zero to a negative whole power
    text, binding = show_node(node, parts)
    if node.function in COMPARISONS:
        return f"(1.0*({text}))", ATOM
    return text.replace("^", "**"), binding
