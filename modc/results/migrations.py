"""Bringing the content of an older `results.json` up to today's format."""

from typing import Any

Content = dict[str, Any]


def upgraded(content: Content) -> Content:
    for run in [content] if content["kind"] == "run" else content.get("runs", {}).values():
        for step in run["steps"] if content["format_version"] < 2 else ():
            _facts_from_notes(step)
        if content["format_version"] < 3:
            run.update(printed=[], drawings=[], saved=[], calls=[])
    return content


def _facts_from_notes(step: Content) -> None:
    """Version 1 kept a step's facts among its `notes` and in its `summary`, and all warnings with the run."""
    tables = step["tables"]
    constraints = [*tables.get("binding", {}).get("columns", ()), *tables.get("binding_frequency", {}).get("rows", ())]
    facts = {key: text for key, text in step["notes"].items() if key not in constraints and not key.isdigit()}

    def family(prefix: str) -> dict[str, str]:
        return {key.removeprefix(prefix): text for key, text in facts.items() if key.startswith(prefix)}

    step.update(
        notes={key: text for key, text in step["notes"].items() if key not in facts},
        in_logs=step["command"] == "stoch_simul" and "logarithms" in step["summary"],
        dropped=int(facts.get("(dropped)", 0)),
        is_baseline="(is baseline)" in facts,
        baseline=facts.get("(baseline)", ""),
        grid_shocks=facts.get("shocks", "").split(),
        grid_states=facts.get("states", "").split(),
        warnings=[],
        display={
            "moments": facts.get("moments", ""),
            "responses": facts.get("irfs", ""),
            "impulse": facts.get("irf size", "one standard deviation"),
            "folded": facts.get("not printed", "").split(),
            "smallest_coefficient": float(facts.get("smallest shown", 0)),
            "closest": family("(closest) "),
            "matrix_titles": family("long_name/"),
            "matrix_figures": family("figure/"),
        },
    )
