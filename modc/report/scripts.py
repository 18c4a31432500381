"""The sections for what MATLAB code printed and drew, among those of the steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from modc.errors import counted
from modc.report.content import Section, Text
from modc.results import Run

Placed = tuple[float, Section]  # with the position of its step
SHOWN_AT_EACH_END = 25  # of a driver's steps
LONGEST_TEXT = 500_000


def is_shown(run: Run, position: int) -> bool:
    """A driver's loop may solve thousands of times. All its steps are in `results.json`."""
    return not run.script.calls or not SHOWN_AT_EACH_END <= position < len(run.steps) - SHOWN_AT_EACH_END


def of_calls(run: Run, of_steps: Callable[[Run], list[Placed]]) -> Iterator[Placed]:
    """The steps of each model that a driver ran."""
    first = 0
    for number, (text, last) in enumerate(run.script.calls, start=1):
        if shown := [position for position in range(first, last) if is_shown(run, position)]:
            prefix = f"{number}. {text}" if len(run.script.calls) > 1 else text
            for position, section in of_steps(replace(run, steps=tuple(run.steps[k] for k in shown))):
                after = shown[min(int(position), len(shown) - 1)]
                yield after, section._replace(title=f"{prefix}: {section.title}")
        first = last
    if (hidden := len(run.steps) - 2 * SHOWN_AT_EACH_END) > 0:
        yield SHOWN_AT_EACH_END, Section(counted(hidden, "further step"), ["They are in results.json."], [])


def of_script(run: Run) -> Iterator[Placed]:
    texts: dict[int, str] = {}
    for after, text in run.script.printed:
        after = after if is_shown(run, after) else SHOWN_AT_EACH_END
        texts[after] = texts.get(after, "") + text
    for after, text in texts.items():
        note = "The rest is in results.json." * (len(text) > LONGEST_TEXT)
        if text.strip():
            yield after - 0.5, Section("Output", [], [Text(text[:LONGEST_TEXT].strip("\n"), note=note)])
    for after in dict.fromkeys(drawing.after for drawing in run.script.drawings):
        drawings = [drawing for drawing in run.script.drawings if drawing.after == after]
        yield after - 0.5, Section("Figures", [], [*drawings], printed=False)
