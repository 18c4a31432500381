"""LALR parsers for the grammar files, with their tables kept in the cache."""

import pickle
from collections.abc import Sequence
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import lark

from modc.support.cache import cached, content_key


def load_parser(grammar: Path, starts: Sequence[str], builder: lark.Transformer[Any, Any] | None = None) -> lark.Lark:
    """A parser that hands each rule to `builder` as it is reduced, so deep nesting needs no recursion."""
    text = grammar.read_text(encoding="utf-8")

    def tables() -> bytes:
        saved = BytesIO()
        lark.Lark(text, parser="lalr", start=list(starts), maybe_placeholders=True).save(saved)
        return saved.getvalue()

    saved = pickle.loads(cached(f"grammar_{content_key(lark.__version__, text, *starts)}", tables))
    # `Lark.load` takes no transformer; this is the entry that lark's own stand-alone parsers use.
    parser: lark.Lark = lark.Lark._load_from_dict(saved["data"], saved["memo"], transformer=builder)  # type: ignore[no-untyped-call]
    return parser


def failed_at(error: lark.UnexpectedInput) -> int | None:
    """The position in the text, or None if the text ended too early."""
    return None if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END" else error.pos_in_stream or 0


@cache
def _plain_parser(grammar: Path, starts: tuple[str, ...]) -> lark.Lark:
    return load_parser(grammar, starts)


def tree_or_position(grammar: Path, starts: tuple[str, ...], text: str, start: str) -> lark.Tree[Any] | int | None:
    """The tree, or else what `failed_at` gives."""
    try:
        return _plain_parser(grammar, starts).parse(text, start=start)
    except lark.UnexpectedInput as error:
        return failed_at(error)
