"""Where statements begin and end: the part of reading a file that depends on context."""

import re

from modc.errors import ModelFileError
from modc.syntax.source import Source

# Atomic groups, since possessive repeats of a group match wrongly before Python 3.11.5.
BLANK = re.compile(r"(?>(?:[\s;]+|(?://|%)[^\n]*|/\*.*?\*/)*)", re.S)
VERBATIM_BLANK = re.compile(r"(?>(?:[\s;]+|%\{[ \t]*\n.*?^[ \t]*%\}|(?://|%)[^\n]*|/\*.*?\*/)*)", re.S | re.M)
UP_TO_SEMICOLON = re.compile(
    r"""(?>(?:[^;/%'"$\[]+|(?://|%)[^\n]*|/\*.*?\*/|/(?!\*)|'[^']*'|"[^"]*"|\$[^$]*\$|\[[-+\d\s.,:;]*\]|\[)*)""", re.S
)
WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
END = re.compile(r"end(?>(?:\s|(?://|%)[^\n]*|/\*.*?\*/)*);", re.I | re.S)
# A quote after an operand is MATLAB's transpose, not the start of a string.
NATIVE_TOKEN = re.compile(
    r"""(?P<comment>(?://|%)[^\n]*|/\*.*?\*/|\.\.\.(?:[ \t]*/\*.*?\*/)?[^\n]*\n)|"""
    r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|\w+|.""",
    re.S,
)
UNCLOSED = {"/": "comment", "'": "quote", '"': "quote", "$": "TeX name"}


class Scanner:
    """A position in the expanded text that moves forward one piece at a time."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text
        self.position = 0

    def skip_blank(self, in_verbatim: bool = False) -> bool:
        """Move past spaces, comments and empty statements, and say whether anything is left."""
        self.position = _end_of(VERBATIM_BLANK if in_verbatim else BLANK, self.text, self.position)
        if self.text.startswith("/*", self.position):
            raise self._unclosed(self.position)
        return self.position < len(self.text)

    def word(self) -> str:
        found = WORD.match(self.text, self.position)
        return found[0] if found else ""

    def followed_by(self, pattern: re.Pattern[str]) -> bool:
        """Whether `pattern` matches right after the current word."""
        return bool(pattern.match(self.text, self.position + len(self.word())))

    def take_statement(self) -> tuple[int, int]:
        """The extent of the text up to the next semicolon, or up to the end of the file if there is none."""
        start, stop = self.position, _end_of(UP_TO_SEMICOLON, self.text, self.position)
        if stop < len(self.text) and self.text[stop] != ";":
            raise self._unclosed(stop)
        self.position = min(stop + 1, len(self.text))
        return start, stop

    def take_line(self) -> tuple[int, int]:
        """The extent of the text up to a semicolon or the end of the line."""
        start = self.position
        self.position = _end_of(UP_TO_SEMICOLON, self.text, start, self.text.index("\n", start))
        return start, self.position

    def take_end(self) -> bool:
        """Move past `end;` if that comes next."""
        found = END.match(self.text, self.position)
        self.position = found.end() if found else self.position
        return bool(found)

    def take_native(self) -> str:
        """One MATLAB line with its continuations. Comments turn into spaces, so columns stay as they are."""
        pieces: list[str] = []
        depth = 0
        for token in NATIVE_TOKEN.finditer(self.text, self.position):
            if token[0] == "\n" and depth <= 0:
                break
            if token[0] == ";" and depth > 0 and self._starts_unrelated_line(token.end()):
                depth = 0
            depth += (token[0] in "[{") - (token[0] in "]}")
            pieces.append(" " * len(token[0]) if token["comment"] else token[0])
        text = "".join(pieces)
        self.position += len(text)
        return text.rstrip()

    def _starts_unrelated_line(self, position: int) -> bool:
        # An assignment cannot be a row of a matrix: without this, one open bracket would swallow the file.
        return bool(re.compile(r"\s*\n\s*(\w+\s*=[^=]|(model|var|shocks|steady)\b)").match(self.text, position))

    def _unclosed(self, position: int) -> ModelFileError:
        self.position = len(self.text)
        return ModelFileError(f"this {UNCLOSED[self.text[position]]} is never closed", self.source.place(position))


def _end_of(pattern: re.Pattern[str], text: str, start: int, stop: int | None = None) -> int:
    found = pattern.match(text, start, len(text) if stop is None else stop)
    return found.end() if found else start
