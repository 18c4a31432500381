"""Syntax errors in the user's terms."""

import re
import unicodedata
from collections.abc import Callable

from modc.errors import ModelFileError, Place

COMMENT = re.compile(r"""('[^']*'|"[^"]*"|\$[^$]*\$)|(?://|%)[^\n]*|/\*.*?\*/""", re.S)
LOOK_ALIKES = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("‘’‚′`´“”„", "'"),
    **dict.fromkeys("×·⋅∗", "*"),
    "÷": "/",
    "∕": "/",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "⊥": "⟂",
    "ˆ": "^",
    "²": "^2",
    "³": "^3",
    "\u037e": ";",
}
OPERAND = r"(?:[\w.]*\((?:[^()]|\([^()]*\))*\)|[\w.]+)"
Locate = Callable[[int], Place]


def without_comments(text: str) -> str:
    """`text` with its comments blanked, so that offsets and lines stay as they are."""
    return COMMENT.sub(lambda found: found[1] or re.sub(r"[^\n]", " ", found[0]), text)


def missing_semicolon(text: str, locate: Locate) -> ModelFileError:
    """The error for a semicolon that belongs right after `text`."""
    end = len(without_comments(text).rstrip())
    return ModelFileError("a `;` is missing here", locate(end - 1).moved(1))


def syntax_error(position: int | None, text: str, locate: Locate, parses: Callable[[str], bool]) -> ModelFileError:
    """Explain why `text`, one statement without its semicolon, could not be read at `position`, or else at its end."""
    code = without_comments(text).rstrip()
    ended, offset = position is None, len(code) if position is None else position
    before, rest = code[:offset], code[offset:]
    if rest and (not rest[0].isascii() or rest[0] in LOOK_ALIKES) and rest[0] != "⟂":
        return _foreign_character(rest[0], locate(offset))
    if rest.startswith("^") and (chain := re.search(rf"({OPERAND})\s*\^\s*({OPERAND})\s*$", before[-200:])):
        last = re.match(rf"\^\s*([-+]?{OPERAND})", rest[:200])
        a, b, c = chain[1], chain[2], last[1] if last else "c"
        return ModelFileError(
            "a chain of powers is ambiguous", locate(offset), f"Write ({a}^{b})^{c} or {a}^({b}^{c})."
        )
    unclosed = _unclosed_bracket(code)
    if unclosed is not None and (ended or rest[0] in "=#[" or not before[before.rfind("\n") :].strip()):
        return ModelFileError(f"this `{code[unclosed]}` is never closed", locate(unclosed))
    if ended:
        return ModelFileError("the statement ends too early", locate(max(offset - 1, 0)).moved(1))
    line_start = before.rfind("\n")
    if (
        line_start > 0
        and parses(code[:line_start])
        and (not before[line_start:].strip() or _starts_anew(code, line_start, offset))
    ):
        return missing_semicolon(code[:line_start], locate)
    token = re.match(r"[\w.]+|'[^']*'|\S", rest)
    return ModelFileError(
        f"`{token[0][:40] if token else ''}` is not expected here", locate(offset), _hint(before, rest)
    )


def _starts_anew(code: str, line_start: int, offset: int) -> bool:
    """Whether the failing line looks like a statement of its own that ran on from the line before."""
    return code[offset] == "=" or bool(
        re.match(r"\s*(var|varexo|parameters|model|stderr|periods|values)\b", code[line_start:])
    )


def _hint(before: str, rest: str) -> str:
    previous = before.rstrip()[-1:]
    if rest[0] == "*" and previous == "*":
        return "A power is written `^`."
    if rest[0] == ")" and before.count("(") <= before.count(")"):
        return "It closes no `(`."
    if rest[0] == "=" and "=" in before:
        return "A statement has one `=`. Is a `;` missing before this one?"
    if rest[0] in "[{" and re.match(r"\w", previous):
        return "A lead or lag is written in round brackets, as in `k(-1)`."
    if re.match(r"[\w(]", rest) and re.match(r"[\w)]", previous):
        return "An operator such as `*`, or a `;`, is missing before it."
    if rest[0] == "," and previous.isdigit() and rest[1:2].isdigit():
        return "Numbers take a decimal point, not a comma."
    return ""


def _foreign_character(character: str, place: Place) -> ModelFileError:
    name = unicodedata.name(character, "a control character").lower()
    plain = LOOK_ALIKES.get(character)
    hint = f"Type `{plain}` in its place." if plain else "Names take ASCII letters, digits and `_`."
    return ModelFileError(f"the character U+{ord(character):04X} ({name}) is not part of the language", place, hint)


def _unclosed_bracket(code: str) -> int | None:
    opened: list[int] = []
    for found in re.finditer(r"""'[^']*'|"[^"]*"|\$[^$]*\$|[][()]""", code):
        if found[0] in "([":
            opened.append(found.start())
        elif found[0] in ")]" and opened:
            opened.pop()
    return opened[-1] if opened else None
