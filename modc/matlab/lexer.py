"""MATLAB text to the tokens of its statements: all that depends on spaces, quotes and position.

`[a -b]` has two elements and `[a - b]` one; `a'` is a transpose and `[a 'b']` a text; `hold on` is a call.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from modc.errors import ModelFileError, Place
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


class Line(NamedTuple):
    """A piece with its place."""

    word: str
    tokens: list[Token]
    shown: bool
    place: Place


HEADED = ("if", "elseif", "while", "for", "parfor", "switch", "case", "until")
ALONE = "else otherwise try catch break continue return do unwind_protect unwind_protect_cleanup".split()
MOST_TOKENS = 400_000  # a matrix of plain numbers is one
MOST_NESTED = 200
CLOSER = re.compile(r"end(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?")
NEXT_CLAUSE = re.compile(rf"(?:{CLOSER.pattern}|else|elseif|case|otherwise|catch)\b")
BETWEEN = re.compile(r"(?:[\s;,\0]+|[%#](?!\{[ \t\r]*$)[^\n]*|\.\.\.[^\n]*)*+", re.M)
BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t\r]*$", re.M)
WORD = re.compile(r"[A-Za-z_]\w*", re.A)
REST_OF_LINE = re.compile(r"[^\n]*")
SPACE = re.compile(r"(?:[ \t\r\f\xa0\0]+|\.\.\.[^\n]*\n?(?:[ \t]*[%#][^\n]*\n)*+)*+")
TOKEN = re.compile(
    r"""(?P<number>0[xX](?:_?[\da-fA-F]){1,16}
    |(?:\d[\d_]*(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?(?:[ijIJ]\b)?)
    |(?P<name>[A-Za-z_]\w*)|(?P<sign>(?:\.?[*/\\^]|[-+|&])=(?!=)|\.?\*\*|\.[*/\\^']|[=~!<>]=|&&|\|\||.)""",
    re.X | re.S | re.A,
)
SINGLE_QUOTED = re.compile(r"'((?:[^'\n]+|'')*+)'")
DOUBLE_QUOTED = re.compile(r'"((?:[^"\\\n]+|""|\\[\s\S])*+)"')
WITHOUT_ESCAPES = re.compile(r'"([^"\n]*)"')  # in MATLAB a backslash may end the text
STARTS_OPERAND = re.compile(r"""[\w(\[{@'"]|\.\d|[-+][^\s=]|[~!](?!=)""")
STARTS_STATEMENT = re.compile(r"[\w\[]|[~!](?!=)")
# A word, a space, and then neither `=`, a bracket, nor an operator with a space after it.
COMMAND = re.compile(
    r"""[ \t]++(?![\s;,%#(]|=(?!=)|\.\.\.|[-+*/\\^<>=&|~!.:]+[ \t(]|[-+*/^]=|(?:\+\+|--)\s*(?:[;,\n]|$)|$)"""
)
COMMAND_WORD = re.compile(
    r"""((?:'(?:[^'\n]+|'')*+'|"[^"\n]*"|\([^()\n]*\)|\[[^\[\]\n]*\]|\{[^{}\n]*\}|\w+|(?!\.\.\.)[^\s;,%'"])++)"""
)
_GAP = r"(?:[ \t]|\.\.\.[^\n]*\n\s*+)*+"
_NAMES = r"(?:\.\.\.[^\n]*|[%#][^\n]*|[\w\s,~])*+"
HEADER = re.compile(rf"{_GAP}(?:(\[{_NAMES}\]|\w+){_GAP}={_GAP})?((?:\w|\.(?!\.))+){_GAP}(\({_NAMES}\))?")
ARGUMENTS = re.compile(r"arguments(?=[ \t\r]*(?:\([A-Z][\w ,]*\)[ \t\r]*)?[\n%])")
HANDLE = re.compile(rf"@{_GAP}(?:(\({_NAMES}\))|([A-Za-z_]\w*(?:\.\w+)*))")
FIELD = re.compile(rf"\.{_GAP}([A-Za-z_]\w*)")
CAUGHT = re.compile(r"[ \t]+([A-Za-z]\w*)(?=[ \t\r]*(?:[;,\n%#]|$)|[ \t]+[A-Za-z])")
ONLY_NUMBERS = re.compile(r"\[((?:[-+\d\s,;eE]+|\.\.\.[^\n]*|\.|NaN|nan|[Ii]nf|%(?![{}])[^\n]*)++)\]", re.A)
NO_NUMBERS = re.compile(r"\.\.\.[^\n]*\n(?:[ \t]*%[^\n]*\n)*+|%[^\n]*")
STEP = re.compile(r"(\+\+|--)(?=[ \t\r]*(?:[;,\n%#)\]}]|[<>=]=? |$))")
STEP_FIRST = re.compile(r"(\+\+|--)([A-Za-z]\w*)(?=[ \t]*(?:[;,\n)<>=]|$))")
ENDS_ITEM = re.compile(r"\s*[,)}\]]")
AMONG_TARGETS = re.compile(r"[ \t][\w\s,~]{0,500}+\]\s*=(?!=)")
ESCAPES = dict(zip("abfnrtv\\'\"", "\a\b\f\n\r\t\v\\'\"", strict=True))
SAME = {"**": "^", ".**": ".^", "!=": "~=", "!": "~"}
TYPES = {
    sign: kind
    for kind, signs in {
        "SIGN": "+ -",
        "MULTIPLY": "* / \\ .* ./ .\\",
        "POWER": "^ .^",
        "COMPARE": "== ~= < > <= >=",
        "UPDATE": "+= -= *= /= \\= ^= .*= ./= .\\= .^= |= &=",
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
STRAY = Token("STRAY")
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
    """Without `commands`, no statement is read as words. A text past the limits raises an error that has no place."""
    lexer, may_declare, declaring = _Lexer(text), False, False
    while lexer.skip_between():
        start = lexer.position
        lexer.count(1)
        if may_declare and lexer.take(ARGUMENTS):
            word, tokens, declaring = "arguments", lexer.expression(), True
        else:
            word, tokens = lexer.statement(commands and not declaring)
            may_declare, declaring = word == "function" or declaring, declaring and word != "end"
        stop = lexer.position
        lexer.take(SPACE)
        yield Piece(word, tokens, start, stop, not text.startswith(";", lexer.position))


def _names(text: str | None) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+|~", re.sub(r"(\.\.\.|[%#]).*", "", text or "")))


class _Lexer:
    def __init__(self, text: str) -> None:
        self.text, self.position, self.tokens, self.unescaped_until = text, 0, 0, 0

    def count(self, tokens: int, depth: int = 0) -> None:
        self.tokens += tokens
        if self.tokens > MOST_TOKENS:
            raise ModelFileError(f"the MATLAB code is longer than the limit of {MOST_TOKENS:,} words and signs")
        if depth > MOST_NESTED:
            raise ModelFileError(f"brackets nest deeper than the limit of {MOST_NESTED}")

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
            self.take(REST_OF_LINE)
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
            if word in ("elseif", "case"):
                self.skip_between()  # as Octave allows
            return word, self.expression(is_header=True)
        if CLOSER.fullmatch(word):
            return "end", []
        if word in ALONE and not is_variable:
            return word, [Token("NAME", name[1])] if word == "catch" and (name := self.take(CAUGHT)) else []
        if word in ("global", "persistent"):
            return word, self.expression()
        if word == "function":
            if not (header := self.take(HEADER)):
                return word, []
            defaults = self.expression(is_header=True) if self.text.startswith("(", self.position) else []
            return word, [Token("HEADER", (header[2], _names(header[3]), _names(header[1]))), *defaults]
        if word and commands and COMMAND.match(self.text, self.position):
            return "", [Token("WORDS", (word, tuple(self.words()), self.text[start : self.position]))]
        if not word and commands and self.text.startswith("!", start):
            self.take(REST_OF_LINE)
            return "", [Token("WORDS", ("system", (self.text[start + 1 : self.position],), ""))]
        self.position = start
        if prefixed := self.take(STEP_FIRST):
            return "", [Token("NAME", prefixed[2]), *_step(prefixed[1])]
        return "", self.expression() or [self.token(False, [])]

    def words(self) -> Iterator[str]:
        while self.take(SPACE) and (found := self.take(COMMAND_WORD)):
            self.count(1)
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
            self.count(1, len(opened) + len(lambdas))
            at, in_matrix = self.position, opened[-1:] == ["["]
            character, after_operand = text[at : at + 1], bool(tokens) and tokens[-1].type in ENDS_OPERAND
            separates = in_matrix and after_operand and at > before and bool(STARTS_OPERAND.match(text, at))
            separates &= not (character == "(" and lambdas and lambdas[-1][1] == len(opened))  # `{@(x) f (x)}`
            ends = not character or (not opened and character in ";,\n%#")
            if after_operand and not opened and STARTS_STATEMENT.match(text, at):
                ends |= is_header or bool(NEXT_CLAUSE.match(text, at))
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
            elif after_operand and character in "+-" and (step := self.take(STEP)):
                if opened or "_EQUALS" in (token.type for token in tokens[:20]) or is_header:
                    undone = [Token("SIGN", "-" if character == "+" else "+"), Token("CONSTANT", 1.0)]
                    is_name = tokens[-1].type == "NAME"
                    tokens += _grouped(*_grouped(tokens.pop(), *_step(step[0])), *undone) if is_name else [STRAY]
                else:
                    tokens += _step(step[0])
            elif character == "+" and tokens[-1:] and tokens[-1].type == "_OPEN" and (step := self.take(STEP_FIRST)):
                tokens += _grouped(Token("NAME", step[2]), *_step(step[1]))
            else:
                tokens.append(token := self.token(after_operand, opened))
                lambdas += [(len(tokens) - 1, len(opened), at)] * (token.type == "LAMBDA")

    def token(self, after_operand: bool, opened: list[str]) -> Token:
        character = self.text[self.position]
        if character == "'" and not after_operand and (found := self.take(SINGLE_QUOTED)):
            return Token("CONSTANT", found[1].replace("''", "'"))
        if character == '"' and (quoted := self.double_quoted()) is not None:
            return Token("CONSTANT", quoted)
        if character == "@" and (found := self.take(HANDLE)):
            return Token("HANDLE", found[2]) if found[2] else Token("LAMBDA", _names(found[1]))
        if character == "[" and (numbers := self.numbers()) is not None:
            return Token("CONSTANT", numbers)
        if character == "." and after_operand and (found := self.take(FIELD)):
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
        elif sign in (":", "~") and opened and ENDS_ITEM.match(self.text, self.position):
            return Token("CONSTANT", ALL) if sign == ":" else Token("MARK", "~")
        elif sign == "~" and AMONG_TARGETS.match(self.text, self.position):
            return Token("MARK", "~")
        return Token(TYPES.get(sign, "STRAY"), sign)

    def double_quoted(self) -> Quoted | None:
        found = self.take(DOUBLE_QUOTED) if self.position >= self.unescaped_until else None
        if not found:
            if self.position >= self.unescaped_until:  # one failure settles it for the line
                self.unescaped_until = self.text.find("\n", self.position) % (len(self.text) + 1)
            if not (found := self.take(WITHOUT_ESCAPES)):
                return None
        written = found[1].replace("\\\n", "")
        quoted = Quoted(unescaped(re.sub(r'(\\.)|""', lambda m: m[1] or '\\"', written)))
        quoted.written = written.replace('""', '"')
        return quoted

    def numbers(self) -> Any:
        """A matrix of plain numbers at once, since data files hold many thousands."""
        if not (found := ONLY_NUMBERS.match(self.text, self.position)):
            return None
        plain = NO_NUMBERS.sub(" ", found[1])
        if len(plain) < 2000 and "n" in plain:  # outside data `inf` may well be a variable
            return None
        try:
            lines = plain.replace(",", " ").replace(";", "\n").split("\n")
            values = np.array([list(map(float, items)) for line in lines if (items := line.split())])
        except ValueError:
            return None
        if not values.size:
            return None
        self.position = found.end()
        return simple(values)


def _step(sign: str) -> list[Token]:
    """What follows the variable in Octave's `k++`."""
    return [Token("UPDATE", sign[0] + "="), Token("CONSTANT", 1.0)]


def _grouped(*tokens: Token) -> list[Token]:
    return [Token("_OPEN"), *tokens, Token("_CLOSE")]


def _number(text: str) -> float | complex:
    if text.startswith("0x"):
        return float(int(text, 16))
    number = float(text.rstrip("ij").replace("d", "e").replace("_", ""))
    return complex(0, number) if text[-1] in "ij" and number else number
