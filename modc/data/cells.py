"""Numbers as people and spreadsheets write them."""

import re
from collections import Counter
from collections.abc import Iterable

from modc.errors import ModelFileError, Place

MISSING = frozenset(
    ", na, nan, n/a, n.a., #n/a, #na, #nv, nd, null, none, <na>, ., .., ..., …, :, -, --, –, —".split(", ")
)
ENOUGH_VOTES = 2000
TRUTHS = {"true": 1.0, "false": 0.0}
WITH_MARK = re.compile(r"[-+−]?[\d '’]*[.,][\d.,]+([eEdD][-+]?\d+)?")
NUMERIC = re.compile(
    r"[-+−]?((\d+|\d{1,3}([., '’]\d{3})+)([.,]\d+|\.)?|[.,]\d+)([ed][-+]?\d+)?|[-+]?inf(inity)?|nan", re.I
)
TWO_WAYS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
WHOLE = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, '’])\d{3}(\1\d{3})*(?=\.|$)"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. '’])\d{3}(\1\d{3})*(?=,|$)"),
}


def is_numeric(text: str) -> bool:
    """Under some decimal mark."""
    return NUMERIC.fullmatch(text) is not None


def number_from(text: str, decimal_mark: str) -> float:
    """NaN for a missing value. Raises ValueError."""
    if (word := text.lower()) in MISSING or word in TRUTHS:
        return TRUTHS.get(word, float("nan"))
    plain = word.replace("−", "-").replace("d", "e")
    if grouped := WHOLE[decimal_mark].match(plain):
        plain = grouped[0].replace(grouped[1], "") + plain[grouped.end() :]
    if "_" in plain or ("." if decimal_mark == "," else ",") in plain:
        raise ValueError(text)
    return float(plain.replace(",", "."))


def decimal_mark_of(cells: Iterable[tuple[str, Place]], point_may_group: bool) -> str:
    """The mark of most numbers that leave no doubt. Without any, one that can be read two ways is an error."""
    votes, doubtful = Counter[str](), None
    for text, place in cells:
        if votes.total() == ENOUGH_VOTES:
            break
        if WITH_MARK.fullmatch(text):
            mark = max(".,", key=text.rfind)
            if not TWO_WAYS.fullmatch(text):
                if text.count(mark) == 1:
                    votes[mark] += 1
                elif WHOLE[other := ".,".replace(mark, "")].fullmatch(text):
                    votes[other] += 1
            elif mark == "," or point_may_group:
                doubtful = doubtful or (text, place)
    if votes or not doubtful:
        return votes.most_common(1)[0][0] if votes else "."
    text, place = doubtful
    cause = f"`{text}` is ambiguous: it may be {text.replace(',', '.')} or {re.sub('[.,]', '', text)}"
    hint = "Name the mark with `decimal`, or save the file with another number of decimals and no thousands separators."
    raise ModelFileError(cause, place, hint)
