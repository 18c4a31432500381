"""Evaluating `steady_state_model`, or the steady-state file."""

from __future__ import annotations

import math

import numpy as np

from modc.errors import Place, SolveError, UsageError, listing
from modc.methods.point import Origins, Point
from modc.methods.steady.diagnosis import undefined_line
from modc.model.external import current_matlab


def apply_closed_form(point: Point, lenient: bool = False) -> Point:
    """The block sets variables and may set parameters. Unless `lenient`, every variable must get a number."""
    if point.model.steady_state_file:
        return _from_file(point, point.model.steady_state_file, lenient)
    if not point.systems.closed_form:
        return point
    known, found = point.known, {}  # the first also takes the block's temporaries
    places, sources, faults = dict(point.origins.places), dict(point.origins.sources), dict(point.origins.faults)
    origins = Origins(places, sources, faults)
    with np.errstate(all="ignore"):
        for line, formula in point.systems.closed_form:
            name, value, fault = line.target.name, formula(known), None
            if name in point.fixed:
                continue
            if not math.isfinite(value):
                spoilt = next((used for used in formula.names if math.isnan(known[used.name])), None)
                fault = origins.fault_of(spoilt.name, spoilt.place) if spoilt else undefined_line(line, known)
                if name in point.values and not lenient:
                    raise fault
            known[name] = value
            if name in point.parameters or name in point.values:
                found[name], places[name], sources[name] = value, line.place, f"line {line.place.line}"
                faults.pop(name, None)
            if fault:
                faults[name] = fault
    return point.at(found)._replace(origins=origins)


def _from_file(point: Point, place: Place, lenient: bool) -> Point:
    known, title = point.known, point.model.closed_form_title
    found = current_matlab().steady_state(known)
    changed = [name for name, value in found.items() if value != known[name] and not math.isnan(value)]
    if kept := [name for name in changed if name in point.fixed]:
        hint = "Set a parameter that it is computed from, or take its line out of that file."
        raise UsageError(f"{title} computes {listing(kept)}, and would undo the value that you set", place, hint)
    lost = [n for n, v in found.items() if not math.isfinite(v) and (n in point.values or math.isfinite(known[n]))]
    if lost and not lenient:
        unset = listing(
            name for name, value in point.parameters.items() if math.isnan(found[name]) and math.isnan(value)
        )
        hint = f"These parameters have no value: {unset}." if unset else ""
        raise SolveError(f"{title} gives no finite, real value to {listing(lost)}", place, hint)
    places, sources, faults = point.origins
    origins = Origins(
        {**places, **dict.fromkeys(changed, place)},
        {**sources, **dict.fromkeys(changed, title)},
        {name: fault for name, fault in faults.items() if name not in changed},
    )
    return point.at(found)._replace(origins=origins)
