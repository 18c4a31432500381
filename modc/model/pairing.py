"""Which equations and variables are left over when they cannot all be paired (Dulmage and Mendelsohn 1958)."""

from modc.errors import counted, listing
from modc.model.model import Model
from modc.runtime.graphs import matching
from modc.syntax.expression import names_in


def _reached(starts: list[int], neighbours: list[set[int]], partners: dict[int, int]) -> tuple[list[int], list[int]]:
    """All that alternating paths reach from the unpaired, on their own side and on the other."""
    own, other = list(starts), set[int]()
    for item in own:
        own += [partners[neighbour] for neighbour in sorted(neighbours[item] - other)]
        other |= neighbours[item]
    return sorted(own), sorted(other)


def left_over(model: Model) -> str:
    """Sentences on the parts with too many equations and with too few, or nothing if all pair up."""

    columns = {name: column for column, name in enumerate(model.endogenous)}
    contains = [
        {columns[name.name] for name in names_in(e.residual) if name.name in columns}
        | ({columns[e.condition.variable]} if e.condition and e.condition.variable in columns else set())
        for e in model.equations
    ]
    row_of = matching([sorted(own) for own in contains])
    column_of, stands_in = {row: column for column, row in row_of.items()}, [set[int]() for _ in columns]
    for row, own in enumerate(contains):
        for column in own:
            stands_in[column].add(row)

    def names(chosen: list[int]) -> str:
        return listing((model.endogenous[column] for column in chosen), 20) or "none"

    sentences = []
    rows, few = _reached([row for row in range(len(contains)) if row not in column_of], contains, row_of)
    if rows:
        sentences.append(
            f"Too many equations: {len(rows)} for {counted(len(few), 'variable')} ({names(few)}). Look among: "
            f"{model.titles(rows)}."
        )
    many, rows = _reached([column for column in range(len(columns)) if column not in row_of], stands_in, column_of)
    if many:
        on_left = {name.name for name in names_in(*(e.left for e in model.equations)) if not name.shift}
        never = [column for column in many if model.endogenous[column] not in on_left]
        advice = f" No left side holds today's {names(never)}." * (0 < len(never) < len(many))
        sentences.append(
            f"Too few equations: {len(rows)} for {counted(len(many), 'variable')}. Add one for one of: "
            f"{names(many)}.{advice}"
        )
    return "\n".join(sentences)
