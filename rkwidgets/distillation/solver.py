"""Find a column's one answer, or the reason why it has none."""

from dataclasses import replace

import numpy as np

from rkwidgets._checks import FloatArray
from rkwidgets.distillation.growth import grow
from rkwidgets.distillation.mesh import Mesh
from rkwidgets.distillation.mixture import no_boiling_point
from rkwidgets.distillation.newton import Outcome, newton
from rkwidgets.distillation.start import Split, nearest_split, straight_profile, theta_passes


def solve_mesh(mesh: Mesh) -> Outcome:
    """Return the converged column, by the quickest of three routes that reaches it."""
    split = nearest_split(mesh)
    # An attempt that goes astray may overflow. It fails the residual test like any other.
    with np.errstate(all="ignore"):
        V = mesh.overflow_vapour()
        outcome = None if mesh.dry_stage(V) else _from_scratch(mesh, split)
        if outcome is None or not outcome.converged:
            outcome = _from_higher_reflux(mesh, split, V)
        if not outcome.converged:
            raise _failure(mesh, split)
        T, _, _, xy = outcome.state
        distinct = mesh.model.distinct(T, mesh.P, xy)
    if not distinct.all():
        j = int(np.argmin(distinct))
        raise ValueError(f"Stage {j + 1}: {no_boiling_point(mesh.model, mesh.P[j], xy[0, j])}")
    return outcome


def _from_scratch(mesh: Mesh, split: Split) -> Outcome:
    start = theta_passes(mesh, split, straight_profile(mesh, split), PASSES, damping=DAMP)
    direct = newton(mesh, split, start, 12)
    if direct.converged:
        return direct
    grown = grow(mesh, split)
    return grown._replace(steps=direct.steps + grown.steps)
PASSES,DAMP=5,.7

def _from_higher_reflux(mesh: Mesh, split: Split, V: FloatArray) -> Outcome:
    """Solve the column with ample reflux, then lower it until it is reached or a stage dries."""
    wanted, fed = mesh.reflux_ratio, mesh.F.sum()
    lacking = max(-min(V[1:].min(), mesh.liquid_flows(V).min()), 0)
    for ample in (0.5, 3.0):
        solved = replace(mesh, reflux_ratio=wanted + (1.5 * lacking + ample * fed) / mesh.distillate)
        outcome = _from_scratch(solved, split)
        if outcome.converged:
            break
    steps, stride = outcome.steps, 0.7
    for _ in range(200):
        if not outcome.converged or solved.reflux_ratio == wanted:
            return outcome._replace(steps=steps)
        # With the enthalpies held, every flow is a straight line in the reflux ratio.
        at, (_, L, V, _) = solved.reflux_ratio, outcome.state
        slope = (replace(mesh, reflux_ratio=at + 1).balanced_vapour(outcome.h) - V)[1:]
        room = np.array([L[:-1], V[1:]]) / slope
        if room.min() < max(0.005 * (at - wanted), 1e-7 * at) and at - room.min() > wanted:
            raise _dry(room, at - room.min())
        lower = replace(mesh, reflux_ratio=max(at - stride * room.min(), wanted))
        V = lower.balanced_vapour(outcome.h)
        trial = newton(lower, split, outcome.state._replace(L=lower.liquid_flows(V), V=V), 12)
        steps += trial.steps
        if trial.converged:
            solved, outcome, stride = lower, trial, min(1.5 * stride, 0.9)
        elif (stride := stride / 3) < 1e-5:
            break
    return outcome._replace(converged=False)


def _dry(room: FloatArray, least_reflux: float) -> ValueError:
    phase, j = np.unravel_index(room.argmin(), room.shape)
    # A whole section dries at nearly the same reflux, so its cause is the useful part.
    if phase:
        what = f"Stage {j + 2} runs dry of vapour"
        cure = "raise the distillate rate, feed less vapour, or add less heat on the stages above"
    else:
        what = f"Stage {j + 1} runs dry of liquid"
        cure = "draw less liquid, or add less heat, on that stage and those above"
    return ValueError(
        f"{what} at any reflux ratio below about {least_reflux:.3g}. Raise the reflux ratio, or "
        f"{cure}."
    )


def _failure(mesh: Mesh, split: Split) -> Exception:
    model, fed = mesh.model, mesh.feed.sum(axis=0)
    ends = model.normalised(np.array([split.sharp_distillate, fed - split.sharp_distillate]))
    for name, j, side in (("bottoms", -1, 1), ("distillate", 0, 1 if mesh.total_condenser else -1)):
        if not model.saturate(mesh.P[[j]], ends[[j]], side)[3][0]:
            cause = no_boiling_point(model, mesh.P[j], ends[j], "bubble" if side > 0 else "dew")
            return ValueError(f"The {name} cannot be made. {cause}")
    return RuntimeError(
        "The column did not converge. It may be close to its critical region or to running dry: "
        "lower the pressure, or change the reflux ratio or the distillate rate."
    )
