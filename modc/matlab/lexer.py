"""MATLAB text to the tokens of its statements: all that depends on spaces, quotes and position.

`[a -b]` has two elements and `[a - b]` one; `a'` is a transpose and `[a 'b']` a text; `hold on` is a call.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from modc.matlab.values import ALL, Quoted, simple


class Token(NamedTuple):
    type: str
    value: Any = None


class Piece(NamedTuple):
    """A simple statement, or the line that opens, continues or closes a block."""

    word: str  # its keyword, if it has one
    tokens: list[Token]  # what follows that
    start: int
    stop: int
    shown: bool


HEADED = ("if", "elseif", "while", "for", "parfor", "switch", "case", "until")
ALONE = "else otherwise try catch break continue return do unwind_protect unwind_protect_cleanup".split()
CLOSER = re.compile(r"end(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?")
BETWEEN = re.compile(r"(?:\s|[;,]|[%#](?!\{[ \t]*$)[^\n]*|\.\.\.[^\n]*)*", re.M)
BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.M)
WORD = re.compile(r"[A-Za-z_]\w*", re.A)
SPACE = re.compile(r"(?:[ \t]+|\.\.\.[^\n]*\n?(?:[ \t]*[%#][^\n]*\n)*)*")
TOKEN = re.compile(
    r"""(?P<number>0[xX][\da-fA-F]+|(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?(?:[ijIJ]\b)?)
    |(?P<name>[A-Za-z_]\w*)|(?P<comment>[%\#][^\n]*)
    |(?P<sign>\.?\*\*|\.[*/\\^']|[=~!<>]=|&&|\|\||[-+*/^|&]=(?!=)|.)""",
    re.X | re.S | re.A,
)
SINGLE_QUOTED = re.compile(r"'((?>(?:[^'\n]|'')*))'")
DOUBLE_QUOTED = re.compile(r'"((?>(?:[^"\\\n]|""|\\.)*))"|"([^"\n]*)"')
STARTS_OPERAND = re.compile(r"""[\w(\[{@'"]|\.\d|[-+][^\s=]|[~!](?!=)""")
# A word, a space, and then neither `=`, a bracket, nor an operator with a space after it.
COMMAND = re.compile(
    r"""[ \t]+(?![\s;,%#(]|=(?!=)|\.\.\.|[-+*/\\^<>=&|~!.:]+[ \t(]|[-+*/^]=|(?:\+\+|--)\s*(?:[;,\n]|$)|$)"""
)
COMMAND_WORD = re.compile(
    r"""[ \t]*((?:'(?:[^'\n]|'')*'|"[^"\n]*"|\([^()\n]*\)|\[[^\[\]\n]*\]|(?!\.\.\.)[^\s;,%'"])+)"""
)
HEADER = re.compile(r"\s*(?:(\[[^\]]*\]|\w+)\s*=\s*)?([\w.]+)[ \t]*(?:\.\.\.[^\n]*\n\s*)?(\([^)]*\))?")
CAUGHT = re.compile(r"[ \t]+([A-Za-z]\w*)[ \t]*(?=[;,\n%#]|$)")
ONLY_NUMBERS = re.compile(r"\[([-+\d\s.,;eE]{80,})\]")
STEP = re.compile(r"(\+\+|--)(?=[ \t]*(?:[;,\n%#]|$))")
ESCAPES = dict(zip("abfnrtv\\'\"", "\a\b\f\n\r\t\v\\'\"", strict=True))
SAME = {"**": "^", ".**": ".^", "!=": "~=", "!": "~"}
TYPES = {
    sign: kind
    for kind, signs in {
        "SIGN": "+ -",
        "MULTIPLY": "* / \\ .* ./ .\\",
        "POWER": "^ .^",
        "COMPARE": "== ~= < > <= >=",
        "UPDATE": "+= -= *= /= ^= |= &=",
        "TRANSPOSE": "' .'",
        "NOT": "~",
        "OR": "|",
        "AND": "&",
        "EITHER": "||",
        "BOTH": "&&",
        "_COLON": ":",
        "_EQUALS": "=",
        "_COMMA": ",",
        "_ROW": ";",
        "_DOT": ".",
        "_OPEN": "(",
        "_CLOSE": ")",
        "_OPEN_MATRIX": "[",
        "_CLOSE_MATRIX": "]",
        "_OPEN_CELLS": "{",
        "_CLOSE_CELLS": "}",
    }.items()
    for sign in signs.split()
}
ENDS_OPERAND = {"CONSTANT", "NAME", "FIELD", "MARK", "HANDLE", "TRANSPOSE", "_CLOSE", "_CLOSE_MATRIX", "_CLOSE_CELLS"}


def unescaped(text: str) -> str:
    """With `\\n` and the like as the characters that they stand for."""

    def character(found: re.Match[str]) -> str:
        code = found[1]
        if code[0] in "01234567" or len(code) > 1:
            return chr(int(code[1:], 16) if code[0] == "x" else int(code, 8))
        return ESCAPES.get(code, found[0])

    return re.sub(r"\\([0-7]{1,3}|x[\da-fA-F]{1,2}|.)", character, text)


def pieces(text: str, commands: bool = True) -> Iterator[Piece]:
    """Without `commands`, no statement is read as words."""
    lexer = _Lexer(text)
    while lexer.skip_between():
        start = lexer.position
        word, tokens = lexer.statement(commands)
        stop = lexer.position
        lexer.take(SPACE)
        yield Piece(word, tokens, start, stop, not text.startswith(";", lexer.position))


def _names(text: str | None) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+|~", re.sub(r"(\.\.\.|%).*", "", text or "")))


class _Lexer:
    def __init__(self, text: str) -> None:
        self.text, self.position = text, 0

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position):
            self.position = found.end()
        return found

    def skip_between(self) -> bool:
        while self.take(BETWEEN) and self.text.startswith(("%{", "#{"), self.position):
            self.skip_comment()
        return self.position < len(self.text)

    def skip_comment(self) -> None:
        line_start, depth = self.text.rfind("\n", 0, self.position) + 1, 0
        opening = BLOCK_MARK.match(self.text, line_start)
        if not (opening and opening[1] == "{"):
            self.take(TOKEN)
            return
        self.position = len(self.text)
        for mark in BLOCK_MARK.finditer(self.text, line_start):
            if not (depth := depth + (1 if mark[1] == "{" else -1)):
                self.position = mark.end()
                return

    def statement(self, commands: bool) -> tuple[str, list[Token]]:
        start = self.position
        word = found[0] if (found := self.take(WORD)) else ""
        following = self.text[self.position : self.position + 40].lstrip(" \t")
        is_variable = word in ("do", "until") and re.match(r"=(?!=)" if word == "until" else r"[^\w\n%#,]", following)
        if word in HEADED and not is_variable:
            return word, self.expression(is_header=True)
        if CLOSER.fullmatch(word):
            return "end", []
        if word in ALONE and not is_variable:
            return word, [Token("NAME", name[1])] if word == "catch" and (name := self.take(CAUGHT)) else []
        if word in ("global", "persistent"):
            return word, self.expression()
        if word == "function":
            header = self.take(HEADER)
            return word, [Token("HEADER", (header[2], _names(header[3]), _names(header[1])))] if header else []
        if word and commands and COMMAND.match(self.text, self.position):
            return "", [Token("WORDS", (word, tuple(self.words()), self.text[start : self.position]))]
        if not word and commands and self.text.startswith("!", start):
            self.position = start + len(self.text[start:].partition("\n")[0])
            return "", [Token("WORDS", ("system", (self.text[start + 1 : self.position],), ""))]
        if prefixed := re.compile(r"(\+\+|--)(\w+)(?=[ \t]*(?:[;,\n]|$))").match(self.text, start):
            self.position = prefixed.end()
            return "", [Token("NAME", prefixed[2]), Token("UPDATE", prefixed[1][0] + "="), Token("CONSTANT", 1.0)]
        self.position = start
        return "", self.expression()

    def words(self) -> Iterator[str]:
        while self.take(SPACE) and (found := self.take(COMMAND_WORD)):
            yield re.sub(
                r"'((?:[^']|'')*)'|^\"([^\"]*)\"$", lambda m: m[2] or (m[1] or "").replace("''", "'"), found[1]
            )

    def expression(self, is_header: bool = False) -> list[Token]:
        """Up to the end of the statement. A header also ends where another statement starts, as in `if (a) b`."""
        text, tokens = self.text, list[Token]()
        opened: list[str] = []  # "[" where spaces separate, and "(" where they do not
        lambdas: list[tuple[int, int, int]] = []  # of each unfinished one: its token, its depth and its start
        while True:
            before = self.position
            self.take(SPACE)
            at, in_matrix = self.position, opened[-1:] == ["["]
            character, after_operand = text[at : at + 1], bool(tokens) and tokens[-1].type in ENDS_OPERAND
            separates = in_matrix and after_operand and at > before and bool(STARTS_OPERAND.match(text, at))
            ends = not character or (not opened and character in ";,\n%#")
            ends |= is_header and not opened and after_operand and (character.isalnum() or character in "[_")
            while lambdas and (ends or (lambdas[-1][1] == len(opened) and (separates or character in ",;\n)]}"))):
                number, _, start = lambdas.pop()
                tokens[number] = Token("LAMBDA", (tokens[number].value, text[start:before]))
            if ends:
                self.position = before
                return tokens
            if separates:
                tokens.append(Token("_COMMA"))
            elif character in "%#":
                self.skip_comment()
            elif character == "\n":
                self.position += 1
                tokens += [Token("_ROW")] * in_matrix
            elif not opened and after_operand and (step := self.take(STEP)):
                tokens += [Token("UPDATE", step[0][0] + "="), Token("CONSTANT", 1.0)]
            else:
                tokens.append(token := self.token(after_operand, opened))
                lambdas += [(len(tokens) - 1, len(opened), at)] * (token.type == "LAMBDA")

    def token(self, after_operand: bool, opened: list[str]) -> Token:
        character = self.text[self.position]
        if character == "'" and not after_operand and (found := self.take(SINGLE_QUOTED)):
            return Token("CONSTANT", found[1].replace("''", "'"))
        if character == '"' and (found := self.take(DOUBLE_QUOTED)):
            written = found[1] or found[2] or ""
            quoted = Quoted(unescaped(re.sub(r'(\\.)|""', lambda m: m[1] or '\\"', written)))
            quoted.written = written.replace('""', '"')
            return Token("CONSTANT", quoted)
        if character == "@" and (found := self.take(re.compile(r"@\s*(?:(\([^()]*\))|([A-Za-z_][\w.]*))"))):
            return Token("HANDLE", found[2]) if found[2] else Token("LAMBDA", _names(found[1]))
        if character == "[" and (numbers := self.numbers()) is not None:
            return Token("CONSTANT", numbers)
        if character == "." and after_operand and (found := self.take(re.compile(r"\.[ \t]*([A-Za-z_]\w*)"))):
            return Token("FIELD", found[1])
        found = self.take(TOKEN)
        assert found
        if found["number"]:
            return Token("CONSTANT", _number(found[0].lower()))
        if found["name"]:
            return Token("MARK" if found[0] == "end" and opened else "NAME", found[0])
        sign = SAME.get(found[0], found[0])
        if sign in ("(", "[", "{"):
            opened.append("(" if sign == "(" or (sign == "{" and after_operand) else "[")
        elif sign in (")", "]", "}"):
            del opened[-1:]
        elif sign in (":", "~") and opened and re.compile(r"\s*[,)}\]]").match(self.text, self.position):
            return Token("CONSTANT", ALL) if sign == ":" else Token("MARK", "~")
        elif sign == "~" and re.compile(r"[ \t][\w\s,~]*\]\s*=(?!=)").match(self.text, self.position):
            return Token("MARK", "~")
        return Token(TYPES.get(sign, "STRAY"), sign)

    def numbers(self) -> Any:
        """A long matrix of plain numbers at once, since data files hold many thousands."""
        if not (found := ONLY_NUMBERS.match(self.text, self.position)):
            return None
        try:
            rows = [[float(item) for item in line.replace(",", " ").split()] for line in re.split(r"[;\n]", found[1])]
            values = np.array([line for line in rows if line])
        except ValueError:
            return None
        if not values.size:
            return None
        self.position = found.end()
        return simple(values)


def _number(text: str) -> float | complex:
    if text.startswith("0x"):
        return float(int(text, 16))
    number = float(text.rstrip("ij").replace("d", "e"))
    return complex(0, number) if text[-1] in "ij" and number else number
