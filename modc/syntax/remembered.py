"""The trees of a file's statements, kept from run to run, so that after an edit only what changed is parsed."""

import contextlib
import hashlib
import marshal
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from modc.support import cache as disk
from modc.syntax.source import Source

MAKERS = ("grammar.lark", "builder.py", "expression.py", "tree.py", "source.py", "../errors.py")
LONGEST_TEXT = 2_000_000
VERSIONS_KEPT = 3  # about so many, since variants expand one file in several ways


@cache
def _parser_digest() -> str:
    return disk.digest_of(*(Path(__file__).parent / name for name in MAKERS))


class Remembered:
    def __init__(self, source: Source) -> None:
        self.source, file = source, source.origins[0][0].file if source.origins else ""
        self.name = f"trees_{disk.content_key(_parser_digest(), str(Path(file).absolute()))}"
        self.earlier: dict[bytes, bytes] = marshal.loads(stored) if (stored := disk.read(self.name)) else {}
        self.used: dict[bytes, bytes] = {}

    def tree(self, rule: str, start: int, stop: int, parse: Callable[[], Any]) -> Any:
        """A tree holds the places of its nodes, so it serves only the same text on the same lines."""
        text, origins = self.source.text[start:stop], self.source.origins_between(start, stop)
        # Each place holds its whole line, which would be stored again for each of many statements on one line.
        if len(self.source.text) > LONGEST_TEXT or sum(len(o[1].text) for o in origins) > 20 * len(text) + 1000:
            return parse()
        key = hashlib.sha256(repr((rule, text, origins)).encode(errors="replace")).digest()
        if key in self.earlier:
            self.used[key] = self.earlier[key]
            return pickle.loads(self.earlier[key])
        tree = parse()
        with contextlib.suppress(RecursionError):
            self.used[key] = pickle.dumps(tree)
        return tree

    def save(self) -> None:
        if not self.used.keys() <= self.earlier.keys():
            entries = list((self.used | self.earlier).items())[: VERSIONS_KEPT * len(self.used)]
            disk.write(self.name, marshal.dumps(dict(entries)))
