"""Telling the variants of a combination from files, whose names may hold any sign."""

import re
from pathlib import Path

from modc.support import files
from modc.syntax.variants import names_of


def is_file_name(name: str) -> bool:
    return name.lower().endswith(".mod")


def variants_in(combination: str, model: Path) -> tuple[str, ...]:
    """`fof+a+b.mod` is two variants if there is a file `a+b.mod`, here or beside the model."""
    starts = [0, *(sign.end() for sign in re.finditer("[+,]", combination))]
    for first, start in enumerate(starts):
        for stop in [len(combination), *(later - 1 for later in starts[:first:-1])]:
            name = combination[start:stop].strip()
            if is_file_name(name) and (files.is_file(Path(name)) or files.is_file(model.parent / name)):
                return (*names_of(combination[:start]), name, *variants_in(combination[stop + 1 :], model))
    return names_of(combination)
