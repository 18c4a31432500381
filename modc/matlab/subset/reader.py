"""MATLAB text to statements and syntax trees."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from modc.syntax.tree import Native

if TYPE_CHECKING:
    import lark

Node: TypeAlias = "lark.Tree[Any]"
TOKEN = re.compile(r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|\.'|[ \t]+|[\w]+|.""", re.S)
TAKES_A_STATEMENT = ("else", "try", "otherwise")


class Unevaluable(Exception):
    """A piece of MATLAB is outside the subset, or needs a value that is."""


def split_line(line: Native) -> Iterator[Native]:
    """The statements of a line, which `;` and `,` separate outside brackets."""
    start = depth = 0
    for token in TOKEN.finditer(line.text + ";"):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        is_last = token.end() > len(line.text)
        ends_here = token[0] in TAKES_A_STATEMENT and not line.text[start : token.start()].strip()
        if ends_here or is_last or (depth <= 0 and token[0] in ";,"):
            text = line.text[start : token.end() if ends_here else token.start()]
            if text.strip():
                yield Native(
                    text.strip(), line.place.moved(min(start + len(text) - len(text.lstrip()), len(line.place.text)))
                )
            start = token.end()


def _unambiguous(text: str) -> str:
    """Make explicit what MATLAB reads from spaces: `[a -b]` has two elements, and `[a - b]` has one."""
    tokens, opened, out = TOKEN.findall(text), ["("], list[str]()
    for position, token in enumerate(tokens):
        if token in "([{":
            opened.append(token)
        elif token in ")]}" and len(opened) > 1:
            opened.pop()
        if token in ("'", ".'"):
            token = "†"
        elif opened[-1] != "(" and token == "\n":
            token = ";"
        elif opened[-1] != "(" and token.isspace() and out:
            following = "".join(tokens[position + 1 : position + 3])
            if re.search(r"""[\w)\]}'"†]$|\d\.$""", out[-1] if out[-1] != "." else "".join(out[-2:])) and re.match(
                r"""[\w(\[{'"]|\.\d|[-+~][^\s=]""", following
            ):
                token = ","
        out.append(token)
    return "".join(out)


@lru_cache(maxsize=4096)
def parse(text: str) -> tuple[Node, Node | None]:
    """An expression and None, or the two sides of an assignment."""
    from modc.syntax.grammars import tree_or_position  # a file without MATLAB needs no lark

    found = tree_or_position(Path(__file__).with_name("grammar.lark"), ("statement",), _unambiguous(text), "statement")
    if found is None or isinstance(found, int):
        raise Unevaluable("its syntax is outside the subset of MATLAB that modc reads")
    left, right = cast(list[Any], found.children)
    return left, right


def dotted_name(node: Node) -> str | None:
    """`a.b.c` as text, if the node is just that."""
    if node.data == "name":
        return str(node.children[0])
    base = dotted_name(node.children[0]) if node.data == "field" else None
    return base and f"{base}.{node.children[1]}"
