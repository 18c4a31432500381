"""An equation for the page, as MathML in pieces, since browsers break no line within a formula."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

# A TeX name is the user's text, so nothing else of what the converter makes reaches the page.
TAGS = set("mrow mi mn mo mtext mspace msub msup msubsup mfrac msqrt mroot mover munder munderover".split())
ATTRIBUTES = {"mathvariant", "stretchy", "form", "accent", "width"}
BREAKS_BEFORE = set("=+−≤⟂")
LONGEST_PIECE = 19  # symbols, beyond which brackets and fractions are opened


def pieces(latex: str) -> list[str]:
    """Nothing if it cannot be typeset."""
    # Upright, as one word: the converter would space the letters of a name like a product.
    latex = re.sub(r"\\mathit\{((?:\w|\\_)+)\}", lambda name: rf"\text{{{name[1].replace(chr(92), '')}}}", latex)
    try:
        found = [""]
        for part in (part for term in convert_to_element(latex)[0] for part in _parts(term)):
            if found[-1] and (part.tag == "mspace" or (part.tag == "mo" and _text(part) in BREAKS_BEFORE)):
                found.append("<mrow></mrow>")  # so that a sign is spaced as one between two terms
            found[-1] += _markup(part)
    except Exception:  # the converter has a kind of its own for each fault of a TeX name
        return []
    return [f'<math displaystyle="true">{piece}</math>' for piece in found]


def _text(node: Element) -> str:
    return html.unescape(node.text or "")


def _size(node: Element) -> int:
    """Roughly its width in symbols."""
    sizes = list(map(_size, node))
    if node.tag == "mfrac":
        return max(sizes)
    return len(_text(node)) + (sizes[0] + max(sizes[1:]) * 2 // 3 if node.tag.startswith("msu") else sum(sizes))


def _sign(text: str) -> Element:
    sign = Element("mo", stretchy="false")
    sign.text = text
    return sign


def _power(base: Element, exponent: Element) -> Element:
    power = Element("msup")
    power.extend([base, exponent])
    return power


def _parts(node: Element) -> Iterator[Element]:
    """What stands side by side on the line. A long bracket, power or fraction is taken apart."""
    if _size(node) <= LONGEST_PIECE:
        yield node
    elif node.tag == "mrow":
        for child in node:
            yield from [_sign(_text(child))] if child.get("fence") else _parts(child)
    elif node.tag == "mfrac":
        yield from (_sign("["), *_parts(node[0]), _sign("]"), Element("mspace"))
        yield from (_sign("["), *_parts(node[1]), _power(_sign("]"), _sign("−1")))
    elif node.tag == "msup":
        *others, last = _parts(node[0])
        yield from (*others, _power(last, node[1]))
    else:
        yield node


def _markup(node: Element) -> str:
    tag = node.tag if node.tag in TAGS else "mrow"
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in node.items() if name in ATTRIBUTES)
    return f"<{tag}{attributes}>{html.escape(_text(node))}{''.join(map(_markup, node))}</{tag}>"
