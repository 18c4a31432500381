"""LALR parsers for the grammar files, with their tables kept in the cache."""

import pickle
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import lark

from modc.cache import cached, content_key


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
