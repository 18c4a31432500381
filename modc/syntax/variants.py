"""A file's variants, and choosing among them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from modc.errors import ModelFileError, Place, UsageError, listing, suggestion
from modc.syntax import keywords
from modc.syntax.options import FLAG, NAMES, POSITIVE_COUNT, TEXT, OptionTable, Setting, read_options
from modc.syntax.tree import Command, Declaration, Statement, VariantBlock

BASELINE = "baseline"  # the name of the file as it stands, with its default variants


OPTIONS: OptionTable = {
    "group": Setting(TEXT),
    "long_name": Setting(TEXT),
    "default": Setting(FLAG),
    "with": Setting(NAMES),
    "steps": Setting(POSITIVE_COUNT),
}


class Variant(NamedTuple):
    name: str
    body: tuple[Statement, ...]
    place: Place
    group: str = ""
    long_name: str = ""
    is_default: bool = False
    builds_on: tuple[str, ...] = ()
    steps: int = 0  # the runs by which its parameters are approached from the file's own

    @property
    def defines(self) -> list[Command]:
        return [
            statement for statement in self.body if isinstance(statement, Command) and statement.keyword == "define"
        ]


def names_of(combination: str) -> tuple[str, ...]:
    """The variants of `fof+cut`."""
    return tuple(name.strip() for name in combination.replace(",", "+").split("+") if name.strip())


def declared_variants(statements: Sequence[Statement]) -> dict[str, Variant]:
    variants: dict[str, Variant] = {}
    for block in (statement for statement in statements if isinstance(statement, VariantBlock)):
        given = read_options(Command("variant", block.options, (), block.place), OPTIONS)
        if block.name in variants or block.name == BASELINE:
            raise ModelFileError(f"there is already a variant `{block.name}`", block.place)
        variant = Variant(
            block.name,
            block.body,
            block.place,
            given.get("group", ""),
            given.get("long_name", ""),
            given.get("default", False),
            given.get("with", ()),
            given.get("steps", 0),
        )
        if (
            variant.is_default
            and variant.group
            and any(v.is_default and v.group == variant.group for v in variants.values())
        ):
            raise ModelFileError(f"the group `{variant.group}` already has a default", block.place)
        variants[block.name] = variant
    return variants


def choose(
    variants: Mapping[str, Variant], wanted: Sequence[str], place: Place | None = None, replacing: Sequence[str] = ()
) -> list[Variant]:
    """The wanted variants, those that they build on, and the defaults, in the order of the file.

    Of these three kinds, the earlier takes a group from the later. `replacing` rank between the first two.
    """
    chosen: dict[str, Variant] = {}

    def add(name: str, yields: bool, asked_at: Place | None) -> None:
        if name not in variants:
            hint = suggestion(name, variants) or f"The file has: {listing(variants, 40) or 'no variants'}."
            raise (ModelFileError if asked_at else UsageError)(f"there is no variant `{name}`", asked_at, hint)
        variant = variants[name]
        rival = next((v for v in chosen.values() if v.group and v.group == variant.group and v is not variant), None)
        if rival and not yields:
            cause = (
                f"the variants `{rival.name}` and `{name}` exclude each other: both are in the group `{variant.group}`"
            )
            raise (ModelFileError if asked_at else UsageError)(cause, asked_at)
        if not rival:
            chosen[name] = variant

    for name, yields in [*((name, False) for name in wanted), *((name, True) for name in replacing)]:
        if name != BASELINE:
            add(name, yields, place)
    done: set[str] = set()
    for defaults in ([], [name for name, variant in variants.items() if variant.is_default]):
        for name in defaults:
            add(name, True, None)
        while pending := [variant for variant in chosen.values() if variant.name not in done]:
            done.add(pending[0].name)
            for name in pending[0].builds_on:
                add(name, True, pending[0].place)
    return [variant for name, variant in variants.items() if name in chosen]


def describes_model(statement: Statement) -> bool:
    """Whether a statement holds for the whole file, wherever it stands."""
    return isinstance(statement, Declaration) or (
        isinstance(statement, Command) and statement.keyword in keywords.WHOLE_FILE
    )
