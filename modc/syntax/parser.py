"""Expanded text to statements. A piece that cannot be read is reported and skipped, so one pass finds them all."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from modc.errors import ManyErrors, ModcError, ModelFileError, Place, raise_all
from modc.syntax import keywords
from modc.syntax.expression import Call, Expr, Name, Number
from modc.syntax.messages import missing_semicolon, without_comments
from modc.syntax.remembered import Remembered
from modc.syntax.scanner import BLANK, Scanner
from modc.syntax.source import Source
from modc.syntax.tree import (
    Assignment,
    Command,
    Declaration,
    Entry,
    EquationLine,
    Foreign,
    Native,
    Option,
    Statement,
    VariantBlock,
    declared_in_passing,
)

ASSIGNED = re.compile(r"\s*(=(?!=)|\.[A-Za-z])")
ESTIMATION_SETTING = re.compile(r"(\.\w+)?\.(prior|options|subsamples)\b")
# A line that opens a block or command cannot be an entry, so the block before it lacks its `end;`.
NEXT_STATEMENT = re.compile(r"\s*(\([^;=]*(=[^;()]*)*\))?[\w\s,]*;")
VARIANT_OF = re.compile(r"""variant_of\s*\(\s*['"]([^'"]+)['"]\s*\)([\w\s,]*);""", re.I)
VERBATIM = re.compile(r"verbatim\s*;", re.I)
SEVERAL_TARGETS = re.compile(r"\[[\w\s,]*\]\s*=")
TRAILING_END = re.compile(r"(?<![\w.])end\s*$", re.I)


def _parse_piece(text: str, rule: str, place_of: Callable[[int], Place]) -> Any:
    from modc.syntax.pieces import parse_piece  # a file that is remembered whole needs no lark

    return parse_piece(text, rule, place_of)


def parse_expression(text: str, place: Place) -> Expr:
    """Read an expression that stands in a string, such as an `mcp` tag."""
    expression: Expr = _parse_piece(text, "expr", lambda _: place)
    return expression


def parse(source: Source, is_script: Callable[[str], bool] = lambda _: False) -> tuple[Statement, ...]:
    reader = _Reader(source, is_script)
    return _discount_in_time(
        reader.read_all(lambda: reader.verbatim() or reader.with_discount(reader.statement(), True))
    )


def _discount_in_time(statements: tuple[Statement, ...]) -> tuple[Statement, ...]:
    """A `steady` that stands before the planner's command solves the planner's model too, and needs the discount."""
    first = None
    for position, statement in enumerate(statements):
        if isinstance(statement, Command) and statement.keyword in ("steady", "check", "resid", "model_diagnostics"):
            first = position if first is None else first
        elif isinstance(statement, Assignment) and statement.target.name == keywords.DISCOUNT:
            return statements if first is None else (*statements[:first], statement, *statements[first:])
    return statements


def base_of(text: str, file: str) -> tuple[str, list[str], Place] | None:
    """For a file that starts with `variant_of('base.mod') a b;`: that file, those variants, and the place."""
    start = len(blank[0]) if (blank := BLANK.match(text)) else 0
    found, line = VARIANT_OF.match(text, start), text.count("\n", 0, start)
    return (found[1], re.findall(r"\w+", found[2]), Place(file, line + 1, 1, text.split("\n")[line])) if found else None


def parse_variant_file(source: Source) -> tuple[Statement, ...]:
    reader = _Reader(source, lambda _: False)
    if reader.scanner.skip_blank() and VARIANT_OF.match(source.text, reader.scanner.position):
        reader.scanner.take_statement()
    return reader.read_all(lambda: reader.with_discount(reader.variant_statement()))


def _one_by_one(targets: str, value: Expr, place: Place) -> list[Assignment]:
    """`[a, b] = f(x)` as a line for each result. They pass through temporaries, since `x` may be among them."""
    names = re.findall(r"\w+", targets)
    if not (isinstance(value, Call) and value.function.replace(".", "").isidentifier()):
        raise ModelFileError("several values come only from the call of a function", place)
    calls = [Call(f"@{value.function}:{k}:{len(names)}", value.arguments, value.place) for k in range(len(names))]
    return [
        *(Assignment(Name(f"[{name}]", place), call, place) for name, call in zip(names, calls, strict=True)),
        *(Assignment(Name(name, place), Name(f"[{name}]", place), place) for name in names),
    ]


class _Reader:
    def __init__(self, source: Source, is_script: Callable[[str], bool]) -> None:
        self.source = source
        self.is_script = is_script
        self.scanner, self.remembered = Scanner(source), Remembered(source)
        self.declared: set[str] = set()
        self.errors: list[ModcError] = []

    def read_all(self, read: Callable[[], Sequence[Statement]]) -> tuple[Statement, ...]:
        statements: list[Statement] = []
        while len(self.errors) <= 5 * ManyErrors.SHOWN:
            try:
                if not self.scanner.skip_blank():
                    break
                statements += read()
            except ModelFileError as error:
                self.errors.append(error)
        self.remembered.save()
        raise_all(self.errors)
        return tuple(statements)

    def with_discount(self, statement: Statement, declares: bool = False) -> list[Statement]:
        """As in Dynare, `planner_discount` assigns a parameter where its command stands. By default that is 1."""
        if not (isinstance(statement, Command) and statement.keyword in keywords.PLANNERS):
            return [statement]
        place, given = statement.place, [o.value for o in statement.options if o.name == "planner_discount"]
        values = given or [Number(1.0, place)] * (keywords.DISCOUNT not in self.declared and not statement.amends)
        self.declared |= {keywords.DISCOUNT} if declares else set()
        target = Name(keywords.DISCOUNT, place)
        return [*(Assignment(target, v, place) for v in values if isinstance(v, Number | Name | Call)), statement]

    def variant(self, place: Place) -> VariantBlock:
        header: VariantBlock = self.piece("variant", *self.scanner.take_statement())
        body: list[Statement] = []
        while self.scanner.skip_blank() and self.scanner.word().lower() != "variant":
            if self.scanner.take_end():
                return header._replace(body=tuple(body))
            try:
                body += self.with_discount(self.variant_statement())
            except ModelFileError as error:
                self.errors.append(error)
        raise ModelFileError("this `variant` is never closed by `end;`", place)

    def variant_statement(self) -> Statement:
        scanner = self.scanner
        word, place = scanner.word().lower(), self.source.place(scanner.position)
        if word in keywords.ALL - {"variant"} and not scanner.followed_by(ASSIGNED):
            return self.keyword_statement(word, place)
        start, stop = scanner.take_statement()
        text = without_comments(self.source.text[start:stop])
        if found := re.fullmatch(r"define\s+(\w+)\s*(?:=(.*))?", text, re.I | re.S):
            return Command("define", (Option(found[1], (found[2] or "1").strip(), place),), (), place)
        if re.match(r"options\s+\w", text, re.I):
            return self.command(stop - len(text[len(word) :].lstrip()), stop)._replace(amends=True)
        if not re.match(r"\w+\s*=", text):
            hint = "It takes assignments, `define`, `options`, declarations, blocks and commands."
            raise ModelFileError("this line cannot stand in a variant", place, hint)
        assignment: Statement = self.piece("assignment", start, stop)
        return assignment

    def verbatim(self) -> list[Native]:
        """The lines of a `verbatim` block, if one starts. The first `end;` closes it, or the end of the file."""
        scanner = self.scanner
        opening = VERBATIM.match(scanner.text, scanner.position)
        if not opening:
            return []
        lines = [Native("", self.source.place(scanner.position))]
        scanner.position = opening.end()
        while scanner.skip_blank(in_verbatim=True):
            if scanner.take_end():
                return lines
            place = self.source.place(scanner.position)
            lines.append(Native(scanner.take_native(), place))
        return lines

    def statement(self) -> Statement:
        scanner = self.scanner
        word, place = scanner.word(), self.source.place(scanner.position)
        keyword = word.lower()
        if word in self.declared and scanner.followed_by(ESTIMATION_SETTING):
            scanner.take_statement()
            return Foreign("prior", place)
        is_matlab = scanner.followed_by(ASSIGNED) or (keyword in keywords.ADDITIONS and self.is_script(word))
        if keyword in keywords.ALL and not is_matlab:
            return self.keyword_statement(keyword, place)
        if word in self.declared:
            assignment: Statement = self.piece("assignment", *scanner.take_statement())
            return assignment
        return Native(scanner.take_native(), place)

    def keyword_statement(self, keyword: str, place: Place) -> Statement:
        if keyword == "variant":
            return self.variant(place)
        if keyword in keywords.DECLARATIONS:
            return self.declaration()
        if keyword in keywords.BLOCKS:
            return self.block(keyword, place)
        if keyword == "periods":
            horizon = self.piece("shock_entry", *self.scanner.take_statement()).periods[-1].last
            return Command(keyword, (Option("periods", float(horizon), place),), (), place)
        if keyword == "planner_objective":
            start, stop = self.scanner.take_statement()
            self.stop_at_next_statement(start, stop)
            return Command(keyword, (Option("", self.piece("expr", start + len(keyword), stop), place),), (), place)
        if keyword in keywords.FILE_COMMANDS:
            start, stop = self.scanner.take_statement()
            name = without_comments(self.source.text[start + len(keyword) : stop]).strip(" \t\n()'\"")
            return Command(keyword, (Option("filename", name, place),), (), place)
        if keyword in keywords.COMMANDS:
            extent = self.scanner.take_line() if keyword in keywords.ENDED_BY_LINE else self.scanner.take_statement()
            return self.command(*extent)
        self.scanner.take_statement()
        while keyword in keywords.FOREIGN_BLOCKS and self.inside(keyword, place):
            self.scanner.take_statement()
        return Foreign(keyword, place)

    def piece(self, rule: str, start: int, stop: int) -> Any:
        text = self.source.text[start:stop]
        result = self.remembered.tree(
            rule, start, stop, lambda: _parse_piece(text, rule, lambda offset: self.source.place(start + offset))
        )
        if stop == len(self.source.text):
            raise self.semicolon_after(start, stop)
        return result

    def semicolon_after(self, start: int, stop: int) -> ModelFileError:
        return missing_semicolon(self.source.text[start:stop], lambda offset: self.source.place(start + offset))

    def stop_at_next_statement(self, start: int, stop: int) -> None:
        """Lists of names run on over lines, so a keyword that starts a line shows that a semicolon is missing."""
        for found in re.finditer(
            r"\n[ \t]*(\w+)[ \t]*([;(]|$|\w)", without_comments(self.source.text[start:stop]), re.M
        ):
            if found[1].lower() in keywords.RESERVED and found[1] not in self.declared:
                self.scanner.position = start + found.start(1)
                raise self.semicolon_after(start, start + found.start())

    def declaration(self) -> Declaration:
        start, stop = self.scanner.take_statement()
        self.stop_at_next_statement(start, stop)
        declaration: Declaration = self.piece("declaration", start, stop)
        self.declared.update(entry.name for entry in declaration.names)
        return declaration

    def command(self, start: int, stop: int) -> Command:
        self.stop_at_next_statement(start, stop)
        command: Command = self.piece("command", start, stop)
        return command

    def block(self, keyword: str, place: Place) -> Command:
        start, stop = self.scanner.take_statement()
        opening = re.match(r"\w+\s*(\((?:'[^']*'|[^)'])*\))?", without_comments(self.source.text[start:stop]))
        if opening and opening.string[opening.end() :].strip():
            self.errors.append(self.semicolon_after(start, start + opening.end()))
            stop = self.scanner.position = start + opening.end()
        entries: list[Entry] = []
        while self.inside(keyword, place):
            first, last = self.scanner.take_statement()
            if ending := TRAILING_END.search(without_comments(self.source.text[first:last])):
                self.errors.append(self.semicolon_after(first, first + (ending.start() or ending.end())))
                break
            try:
                if keyword == "steady_state_model" and (targets := SEVERAL_TARGETS.match(self.source.text, first)):
                    entries += _one_by_one(
                        targets[0], self.piece("expr", targets.end(), last), self.source.place(first)
                    )
                    continue
                entry = self.piece(keywords.BLOCKS[keyword], first, last)
                declares = isinstance(entry, EquationLine) and "|" in self.source.text[first:last]
                entries.append(entry._replace(declares=True) if declares else entry)
            except ModelFileError as error:
                self.errors.append(error)
        block = self.command(start, stop)._replace(entries=tuple(entries))
        self.declared.update(name for _, name, _ in declared_in_passing(block))
        return block

    def inside(self, keyword: str, place: Place) -> bool:
        """Whether another entry of the block follows. Moves past its `end;` if not."""
        scanner = self.scanner
        if scanner.skip_blank():
            if scanner.take_end():
                return False
            word = scanner.word()
            if word.lower() == "end" and re.match(r"[ \t]*(\n|//|%)", scanner.text[scanner.position + 3 :][:200]):
                scanner.position += 3
                self.errors.append(self.semicolon_after(scanner.position - 3, scanner.position))
                return False
            opens = word.lower() in keywords.RESERVED - keywords.DECLARATIONS and word not in self.declared
            if not (opens and scanner.followed_by(NEXT_STATEMENT)):
                return True
        raise ModelFileError(f"this `{keyword}` block is never closed by `end;`", place)
