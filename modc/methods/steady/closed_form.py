"""Evaluating `steady_state_model`."""

from __future__ import annotations

import math

import numpy as np

from modc.methods.point import Origins, Point
from modc.methods.steady.diagnosis import undefined_line


def apply_closed_form(point: Point, lenient: bool = False) -> Point:
    """The block sets variables and may set parameters. Unless `lenient`, every variable must get a number."""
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
