"""The sure way to a tall column: solve a short one, then add stages where it pinches."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rkwidgets.distillation.mesh import Mesh, State
from rkwidgets.distillation.newton import Outcome, newton
from rkwidgets.distillation.start import Split, straight_profile, theta_passes

Indices = NDArray[np.intp]
_BY_STAGE = ("P", "feed", "feed_vapour", "heat", "duty", "side_liquid", "W")


def grow(mesh: Mesh, split: Split) -> Outcome:
    """Solve the column by lengthening its sections, as fast as Newton's method can follow."""
    busy = (mesh.F > 0) | (mesh.U > 0) | (mesh.W > 0) | (mesh.duty != 0)
    busy[[0, -1]] = True
    marks = np.flatnonzero(busy)
    full = np.diff(marks)
    steps = 0
    for longest in (6, 2):
        lengths = np.minimum(full, longest)
        short = _shortened(mesh, marks, lengths)
        start = theta_passes(short, split, straight_profile(short, split), 8, damping=0.5)
        outcome = newton(short, split, start, 25)
        steps += outcome.steps
        if outcome.converged:
            break
    rate = 1.0
    while outcome.converged and (lengths < full).any():
        added = np.minimum(np.ceil(rate * lengths).astype(np.intp), full - lengths)
        last_chance = added.max() == 1
        taller = _shortened(mesh, marks, lengths + added)
        start = _lengthened(outcome.state, lengths, added)
        trial = newton(taller, split, start, 40 if last_chance else 10)
        steps += trial.steps
        if trial.converged or last_chance:
            outcome, lengths = trial, lengths + added
            rate = min(2 * rate, 2) if trial.steps <= 5 else rate
        else:
            rate = (added / lengths).max() / 3
    return outcome._replace(steps=steps)


def _shortened(mesh: Mesh, marks: Indices, lengths: Indices) -> Mesh:
    """Return the column with only `lengths` stages from each mark to the next."""
    sections = zip(pairwise(marks), lengths, strict=True)
    kept = [top + (bottom - top) * k // n for (top, bottom), n in sections for k in range(n)]
    kept.append(marks[-1])
    return replace(mesh, **{name: getattr(mesh, name)[kept] for name in _BY_STAGE})


def _lengthened(state: State, lengths: Indices, added: Indices) -> State:
    """Repeat the stage in each section at which the composition changes least."""
    change = abs(np.diff(state.xy[0], axis=0)).sum(axis=1)
    repeats = np.ones(len(state.T), dtype=np.intp)
    for top, length, more in zip(np.cumsum(lengths) - lengths, lengths, added, strict=True):
        if more:
            repeats[top + 1 + change[top + 1 : top + length].argmin()] += more
    T, L, V, xy = state
    return State(T.repeat(repeats), L.repeat(repeats), V.repeat(repeats), xy.repeat(repeats, axis=1))
