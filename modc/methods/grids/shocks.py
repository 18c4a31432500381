"""All the shocks of a model as one Markov chain: as `grids` has them, and by default where it is silent."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modc import limits
from modc.errors import ModelFileError, listing
from modc.methods.context import Warnings
from modc.methods.grids.chains import Process, given_process
from modc.methods.grids.laws import Autoregression, Law, autoregression, laws_of, linked
from modc.methods.grids.specification import CHAINS, Grids, Reader, count_of, plain_arguments, positive_keyword
from modc.methods.point import Point
from modc.runtime.arrays import Floats
from modc.runtime.grids import chains
from modc.runtime.grids.chains import Chain
from modc.runtime.grids.interpolation import Axis, Space
from modc.syntax.expression import Call, names_in

DEFAULT_STATES = (7, 7, 5)  # of each chain, where there are none, one or two; otherwise 3


class Shocks(NamedTuple):
    """The chain runs over the tensor grid of the processes, each an axis."""

    processes: tuple[Process, ...]
    blocks: tuple[Floats, ...]  # the transitions of independent runs of processes
    persistence: Floats  # by process and process; the rows of given chains are zero
    impact: Floats  # by process and exogenous variable

    @property
    def transition(self) -> Floats:
        return chains.joint_transition(Chain(np.zeros(len(block)), block) for block in self.blocks)

    @property
    def stationary(self) -> Floats:
        parts = (Chain(np.zeros(len(block)), block).stationary() for block in self.blocks)
        return chains.joint_transition(Chain(part, part[None]) for part in parts).ravel()

    @property
    def space(self) -> Space:
        return Space(tuple(Axis(process.level(process.chain.values)) for process in self.processes))

    def is_alone(self, axis: int) -> bool:
        """Whether that process moves by its own chain."""
        return any(block is self.processes[axis].chain.transition for block in self.blocks)

    def values(self) -> dict[str, Floats]:
        """What each exogenous variable holds in each state. The shock of a law holds the value of its variable."""
        found: dict[str, Floats] = {}
        for process, places in zip(self.processes, np.indices(self.space.shape), strict=True):
            own = process.given or {process.shock: process.level(process.chain.values)}
            found |= {name: values[places.ravel()] for name, values in own.items()}
        return found


def _chained_laws(point: Point, specs: Mapping[str, Call]) -> dict[str, tuple[Law, Autoregression, list[str]]]:
    """The variables that a chain replaces. One without an entry is among them if it can be."""
    model, laws = point.systems.model, laws_of(point.systems.model)
    asked = [name for name, spec in specs.items() if spec.function in CHAINS and name in model.endogenous]
    for name in (name for name in asked if name not in laws):
        cause = f"`{specs[name].function}` needs an equation with only `{name}`, `{name}(-1)` and one shock"
        raise ModelFileError(cause, specs[name].place, f"Such as `{name} = rho*{name}(-1) + e;`, or a row of a VAR.")
    free = [name for name in laws if name not in specs or specs[name].function == "auto"]
    names = [*asked, *(name for name in free if laws[name].lags and "state" not in laws[name].equation.tags)]
    while True:
        found: dict[str, tuple[Law, Autoregression, list[str]]] = {}
        faults, own = {}, [laws[name].equation for name in names]
        elsewhere = {n.name for n in names_in(*(e.residual for e in model.equations if e not in own))} | set(specs)
        for group in linked(names, {name: laws[name].lags for name in names}):
            fitted = autoregression(point, group, laws) if all(laws[n].lags <= set(group) for n in group) else None
            for name in group:
                law = laws[name]
                hint = f"Give `{name}` nodes of its own, and `{law.shocks[0]}` a `quadrature`."
                if fitted is None:
                    cause = f"{law.equation.title} is no stationary AR(1) process in `{name}` or its logarithm"
                    faults[name] = ModelFileError(cause + ", and no row of such a VAR", law.equation.place, hint)
                elif shared := [shock for shock in law.shocks if shock in elsewhere]:
                    cause = f"the chain of `{name}` replaces `{shared[0]}`, which therefore cannot stand elsewhere"
                    faults[name] = ModelFileError(cause, specs.get(name, law.equation).place, hint)
                else:
                    found[name] = law, fitted, group
        if not faults:
            return found
        if not (dropped := set(faults) - set(asked)):
            raise next(iter(faults.values()))
        names = [name for name in names if name not in dropped]


def _carriers(laws: Mapping[str, Law]) -> dict[str, str]:
    """A different shock of its own equation for each variable, or failing that of another's."""
    free, found = list(dict.fromkeys(shock for law in laws.values() for shock in law.shocks)), {}
    for name, law in sorted(laws.items(), key=lambda item: len(item[1].shocks)):
        if not free:
            cause = f"a chain for {listing(list(laws))} needs as many shocks as variables"
            raise ModelFileError(cause, law.equation.place, f"Give `{name}` nodes of its own, or add a shock.")
        free.remove(shock := next((shock for shock in law.shocks if shock in free), free[0]))
        found[name] = shock
    return found


def _own_chain(reader: Reader, spec: Call | None, count: int, persistence: float, deviation: float, iid: bool) -> Chain:
    count = count_of(reader, plain_arguments(spec)[0], limits.CHAIN_STATES) if spec else count
    kind = spec.function if spec and spec.function != "auto" else "quadrature" if iid else "rouwenhorst"
    if deviation == 0:
        return chains.constant(0)
    if spec and kind == "tauchen":
        return chains.tauchen(count, persistence, deviation, positive_keyword(reader, spec, "width", 3))
    if kind == "quadrature":
        return chains.quadrature(count, deviation)
    return chains.rouwenhorst(count, persistence, deviation)


def _joint(group: Sequence[Process], persistence: Floats, news: Floats, spread: Floats, warnings: Warnings) -> Floats:
    """The transition of dependent processes. `spread` is their true unconditional covariance."""
    axes = [process.chain.values for process in group]
    limits.require_memory(4 * len(axes) * math.prod(map(len, axes)) ** 2, "this joint chain")
    nodes = Space(tuple(map(Axis, axes))).nodes()
    transition = chains.cell_chances(axes, persistence @ nodes, news)
    transition = chains.tilted(transition, nodes, persistence @ nodes, news)
    found = np.cov(nodes, aweights=Chain(nodes[0], transition).stationary(), ddof=0)
    if (missed := np.abs((found - spread) / np.sqrt(np.outer(np.diag(spread), np.diag(spread)))).max()) > 0.06:
        names = listing([process.name for process in group])
        warnings.add(f"the joint chain of {names} misses their covariance by {100 * missed:.0f}%; give it more states")
    return transition


def shocks_of(point: Point, covariance: Floats, grids: Grids, warnings: Warnings) -> Shocks:
    model, reader = point.systems.model, grids.reader_at(point)
    specs = {name: spec for key, spec in grids.entries.items() for name in key.split(",")}
    exogenous, variances = model.exogenous, dict(zip(model.exogenous, np.diag(covariance), strict=True))
    laws = _chained_laws(point, specs)
    carriers = _carriers({name: law for name, (law, _, _) in laws.items()})
    found = {
        key: given_process(reader, key.split(","), s) for key, s in grids.entries.items() if s.function == "markov"
    }
    for name in (name for process in found.values() for name in process.given):
        if np.count_nonzero(covariance[exogenous.index(name)]) > bool(variances[name]):
            cause = f"`{name}` has a given chain, and so cannot be correlated in `shocks`"
            raise ModelFileError(cause, specs[name].place, "Give the shocks one chain: `[a, b] = markov(...)`.")
    taken = {shock for law, _, _ in laws.values() for shock in law.shocks} | {
        n for p in found.values() for n in p.given
    }
    used = {name.name for name in model.occurrences}
    for name in exogenous:
        if name not in taken and (name in specs or (variances[name] and name in used)):
            found[name] = Process(name, name, chains.constant(0), point.values[name])
    for name, (law, fitted, group) in laws.items():
        centre = float(fitted.centres[group.index(name)])
        found[name] = Process(name, carriers[name], chains.constant(0), centre, law.equation, fitted.in_logs)
    names = [
        name
        for name in dict.fromkeys((*(n for key in grids.entries for n in (key, *key.split(","))), *found))
        if name in found
    ]
    persistence, impact = np.zeros((len(names),) * 2), np.zeros((len(names), len(exogenous)))
    for row, name in enumerate(names):
        if name in laws:
            _, fitted, group = laws[name]
            persistence[row, [names.index(other) for other in group]] = fitted.persistence[group.index(name)]
            impact[row] = fitted.impact[group.index(name)]
        elif not found[name].given:
            impact[row, exogenous.index(name)] = 1
    news = impact @ covariance @ impact.T
    spread, power = news, persistence
    for _ in range(40):  # doubling
        spread, power = spread + power @ spread @ power.T, power @ power
    moving = np.diag(spread) > 0
    ties = ((persistence != 0) | (news != 0)) & np.outer(moving, moving)
    groups = linked(
        names, {name: [names[k] for k in np.flatnonzero(own)] for name, own in zip(names, ties, strict=True)}
    )
    default, blocks = DEFAULT_STATES[moving.sum()] if moving.sum() < len(DEFAULT_STATES) else 3, []
    for group in groups:
        rows = [names.index(name) for name in group]
        for name, row in zip(group, rows, strict=True):
            if not found[name].given:
                # In a joint chain only the nodes count, which the unconditional variance sets.
                own = (
                    (persistence[row, row] * moving[row], news[row, row]) if len(group) == 1 else (0, spread[row, row])
                )
                chain = _own_chain(reader, specs.get(name), default, own[0], math.sqrt(own[1]), name not in laws)
                found[name] = found[name]._replace(chain=chain)
        if len(group) == 1:
            blocks.append(found[group[0]].chain.transition)
        else:
            among = np.ix_(rows, rows)
            members = [found[name] for name in group]
            blocks.append(_joint(members, persistence[among], news[among], spread[among], warnings))
    order = [names.index(name) for group in groups for name in group]
    return Shocks(
        tuple(found[names[k]] for k in order), tuple(blocks), persistence[np.ix_(order, order)], impact[order]
    )
