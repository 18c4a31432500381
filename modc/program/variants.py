"""Applying a variant to the statements of a file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from modc.errors import ModelFileError
from modc.matlab.structure import Control, Item, flattened
from modc.syntax import keywords
from modc.syntax.tree import Assignment, Command, Statement
from modc.syntax.variants import Variant, describes_model


def apply(items: Sequence[Item], variant: Variant) -> list[Item]:
    """The steps of a run under a variant. What it adds to the model is not among them."""
    own = [s for s in variant.body if not describes_model(s) and s not in variant.defines]
    result = list(items)
    for statement in own:
        if isinstance(statement, Assignment):
            result = _with_assignment(result, statement)
    rest = [s for s in own if not isinstance(s, Assignment) and not (isinstance(s, Command) and s.amends)]
    if any(_is(statement, keywords.EXPERIMENTS) for statement in rest):
        result[_first(result, keywords.EXPERIMENTS) :] = rest
    else:
        for statement in rest:
            result = _with_block(result, statement)
    for amendment in (s for s in own if isinstance(s, Command) and s.amends):
        result = _amended(result, amendment)
    return result


def without(items: Sequence[Item], removed: Sequence[Statement]) -> list[Item]:
    return _mapped(items, lambda statement: iter([] if statement in removed else [statement]))


def _is(item: Item, words: frozenset[str] | set[str]) -> bool:
    return isinstance(item, Command) and item.keyword in words


def _first(items: Sequence[Item], words: frozenset[str]) -> int:
    return next((k for k, item in enumerate(items) if any(_is(s, words) for s in flattened([item]))), len(items))


def _mapped(items: Sequence[Item], change: Callable[[Statement], Iterator[Statement]]) -> list[Item]:
    result: list[Item] = []
    for item in items:
        if isinstance(item, Control):
            result.append(Control([replace(branch, body=_mapped(branch.body, change)) for branch in item.branches]))
        else:
            result += change(item)
    return result


def _with_assignment(items: list[Item], added: Assignment) -> list[Item]:
    """It follows each of the file's own, so that parameters computed from this one follow."""

    def matches(statement: Statement) -> bool:
        return isinstance(statement, Assignment) and statement.target.name == added.target.name

    if any(map(matches, flattened(items))):
        return _mapped(items, lambda statement: iter([statement, added] if matches(statement) else [statement]))
    position = _first(items, keywords.NEED_VALUES)
    return [*items[:position], added, *items[position:]]


def _with_block(items: list[Item], block: Statement) -> list[Item]:
    """Shocks go before each experiment, values after each block of their kind, and anything else at the end."""
    if _is(block, {"shocks", "mshocks"}):
        due = True

        def before_experiment(statement: Statement) -> Iterator[Statement]:
            nonlocal due
            if due and _is(statement, keywords.EXPERIMENTS):
                yield block
                due = False
            due |= _is(statement, {"shocks", "mshocks"})
            yield statement

        return _mapped(items, before_experiment)
    if not (isinstance(block, Command) and block.keyword in ("initval", "endval", "histval", "homotopy_setup")):
        return [*items, block]

    def is_alike(statement: Statement) -> bool:
        return isinstance(statement, Command) and (statement.keyword, _names(statement)) == (
            block.keyword,
            _names(block),
        )

    if any(map(is_alike, flattened(items))):
        return _mapped(
            items,
            lambda s: iter(
                [s._replace(entries=s.entries + block.entries) if isinstance(s, Command) and is_alike(s) else s]
            ),
        )
    position = _first(items, keywords.EXPERIMENTS if block.keyword in ("endval", "histval") else keywords.NEED_VALUES)
    settles = [Command("steady", (), (), block.place)] if block.keyword == "endval" and not block.options else []
    return [*items[:position], block, *settles, *items[position:]]


def _names(command: Command) -> list[tuple[str, object]]:
    return [(option.name, option.value) for option in command.options if option.name == "learnt_in"]


def _amended(items: list[Item], amendment: Command) -> list[Item]:
    if not any(_is(statement, {amendment.keyword}) for statement in flattened(items)):
        raise ModelFileError(f"the file has no `{amendment.keyword}` to give these options to", amendment.place)

    def change(statement: Statement) -> Iterator[Statement]:
        if isinstance(statement, Command) and statement.keyword == amendment.keyword:
            statement = statement._replace(
                options=statement.options + amendment.options, names=amendment.names or statement.names
            )
        yield statement

    return _mapped(items, change)
