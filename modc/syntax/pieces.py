"""One statement, or one entry of a block, to its tree."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import lark

from modc.errors import Place
from modc.syntax import keywords
from modc.syntax.builder import Builder, locate
from modc.syntax.grammars import failed_at, load_parser
from modc.syntax.messages import syntax_error


@cache
def _parser() -> lark.Lark:
    starts = sorted({"declaration", "command", "assignment", "expr", "variant", *keywords.BLOCKS.values()})
    return load_parser(Path(__file__).with_name("grammar.lark"), starts, Builder())


def parse_piece(text: str, rule: str, place_of: Callable[[int], Place]) -> Any:
    def parses(part: str) -> bool:
        try:
            _parser().parse(part, start=rule)
        except lark.UnexpectedInput:
            return False
        return True

    token = locate.set(place_of)
    try:
        return _parser().parse(text, start=rule)
    except lark.UnexpectedInput as error:
        raise syntax_error(failed_at(error), text, place_of, parses) from None
    finally:
        locate.reset(token)
