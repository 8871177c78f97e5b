"""The sure way to a tall column: solve a short one, then add stages where it pinches."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rkwidgets.distillation.mesh import Mesh, State
from rkwidgets.distillation.newton import Outcome, first_success, newton
from rkwidgets.distillation.start import Split, straight_profile, theta_passes

Indices = NDArray[np.intp]
_MOST_STEPS = 1500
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
        starts = _lengthened(outcome.state, lengths, added)
        trial = first_success(newton(taller, split, s, 40 if last_chance else 10) for s in starts)
        steps += trial.steps
        if steps > _MOST_STEPS:
            return trial._replace(converged=False, steps=steps)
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


def _lengthened(state: State, lengths: Indices, added: Indices) -> Iterator[State]:
    """Yield guesses for the taller column, each with some stage of each section repeated.

    The stage at which the composition changes least comes first. But a front in mid-section
    may have to move, so the next guesses lengthen the section above it, below it, or both.
    """
    T, L, V, xy = state
    change = abs(np.diff(xy[0], axis=0)).sum(axis=1)
    tried = []
    for share_above in (None, 0.5, 1.0, 0.0):
        repeats = np.ones(len(T), dtype=np.intp)
        for top, length, more in zip(np.cumsum(lengths) - lengths, lengths, added, strict=True):
            if not more:
                continue
            inside = change[top + 1 : top + length]
            if share_above is None:
                repeats[top + 1 + inside.argmin()] += more
            else:
                front, above = inside.argmax(), round(share_above * more)
                repeats[top + 1 + inside[: front + 1].argmin()] += above
                repeats[top + 1 + front + inside[front:].argmin()] += more - above
        if repeats.tolist() not in tried:
            tried.append(repeats.tolist())
            yield State(
                T.repeat(repeats), L.repeat(repeats), V.repeat(repeats), xy.repeat(repeats, 1)
            )
