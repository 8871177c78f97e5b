"""Newton's method on all the MESH equations at once, as one banded system.

Naphtali and Sandholm, AIChE J. 17 (1971) 148, with the logarithms of the component flows as
unknowns: no flow can turn negative, and a trace is found as accurately as a main component.
Each stage has the unknowns [ln v, ln T, ln l] and the equations [material, heat, equilibrium].
"""

import math
from typing import NamedTuple

import numpy as np

from rkwidgets._checks import FloatArray
from rkwidgets.distillation.mesh import TOLERANCE, Mesh, State
from rkwidgets.distillation.start import TRACE, Split

_NUDGE = 1e-7
_INERTIA = 1e-11  # keeps the band regular where a front could sit anywhere in a long section
_LARGEST_T_CHANGE = 0.05  # relative, in one step
_LN_MAIN = np.log(0.05)  # above this share, a component is no trace


class Outcome(NamedTuple):
    """Where an attempt ended."""

    state: State
    h: FloatArray
    residual: float
    steps: int
    converged: bool


def newton(mesh: Mesh, split: Split, state: State, max_steps: int) -> Outcome:
    """Take Newton steps from `state` until the MESH equations hold, or `max_steps` are spent."""
    system = _System(mesh, split)
    T, flows = state.T, np.array([state.L, state.V])
    flows[1, 0] = mesh.distillate
    ln_xy = np.log(np.maximum(state.xy, TRACE))
    steps = 0
    while True:
        error = system.evaluate(T, flows, ln_xy)
        spent = steps == max_steps or not math.isfinite(error)
        if error < TOLERANCE or spent:
            V = flows[1].copy()
            V[0] = mesh.top_vapour
            state, h = State(T, flows[0], V, system.xy), system.h[:, 0]
            residual = mesh.residual(state, system.ln_phi[:, 0], h)
            converged = error < TOLERANCE and residual < TOLERANCE / 2
            if converged or spent:
                return Outcome(state, h, residual, steps, converged)
        T, flows, ln_xy = _moved(T, flows, ln_xy, system.xy, system.step(), mesh.model.ones)
        steps += 1


def _moved(
    T: FloatArray,
    flows: FloatArray,
    ln_xy: FloatArray,
    xy: FloatArray,
    step: FloatArray,
    ones: FloatArray,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Apply a step, tempered where the linear model that gave it cannot be trusted."""
    count = len(ones)
    step = step / max(abs(step[:, count]).max() / _LARGEST_T_CHANGE, 1)
    change = np.array([step[:, count + 1 :], step[:, :count]])
    growth = (xy * change) @ ones
    change = np.maximum(change - growth[..., None], ln_xy - 3)
    # A trace may grow by many decades at once, but a main component only in proportion.
    free = np.minimum(change, np.maximum(_LN_MAIN - ln_xy, 0))
    ln_xy = ln_xy + free + np.log1p(change - free)
    ln_xy -= np.log(np.exp(ln_xy) @ ones)[..., None]
    return T * np.exp(step[:, count]), flows * np.minimum(np.maximum(1 + growth, 0.3), 3), ln_xy


class _System:
    """The residuals at a point, and the Newton step from it."""

    def __init__(self, mesh: Mesh, split: Split) -> None:
        self.mesh, self.split = mesh, split
        stages, count = mesh.feed.shape
        self.count, self.width = count, 2 * count + 1
        self.eye = np.eye(count)
        # One batch for the model: the point itself, each component nudged, then T nudged.
        self.added = np.zeros((count + 2, 1, count))
        self.added[1:-1, 0] = _NUDGE * self.eye
        self.kept = 1 - self.added.sum(axis=-1, keepdims=True)
        self.warmer = np.ones((count + 2, 1))
        self.warmer[-1] += _NUDGE
        self.draws = np.array([mesh.side_liquid, mesh.W])
        self.ln_in = np.full((3, stages, count), -np.inf)
        self.ln_in[2] = np.log(mesh.feed)
        self.errors = np.empty((stages, self.width))

    def evaluate(self, T: FloatArray, flows: FloatArray, ln_xy: FloatArray) -> float:
        """Find the residuals, and return the largest."""
        mesh, count, split, errors = self.mesh, self.count, self.split, self.errors
        self.flows, self.xy = flows, np.exp(ln_xy)
        batch = self.xy[:, None] * self.kept + self.added
        self.ln_phi, self.h = mesh.phases(T * self.warmer, batch)

        # Material: ln(in/out). A total condenser's vapour is only a bubble: the distillate it
        # stands for leaves as liquid.
        self.leaving = flows + self.draws
        if mesh.total_condenser:
            self.leaving[:, 0] = flows[0, 0] * (1 + 1 / mesh.reflux_ratio), 0
        ln_flows = ln_xy + np.log(flows)[..., None]
        self.ln_in[0, 1:], self.ln_in[1, :-1] = ln_flows[0, :-1], ln_flows[1, 1:]
        ln_in, self.in_shares = _shares(self.ln_in)
        ln_out, self.out_shares = _shares(ln_xy + np.log(self.leaving)[..., None])
        errors[:, :count] = ln_in - ln_out
        errors[:, count + 1 :] = self.ln_phi[0, 0] - self.ln_phi[1, 0] + ln_xy[0] - ln_xy[1]

        # Heat, measured from the stage's own liquid. The two ends hold the specifications.
        (liquid, vapour), (L, V) = self.h[:, 0], flows
        own = liquid[1:-1]
        self.from_above, self.from_below = L[:-2] * (liquid[:-2] - own), V[2:] * (vapour[2:] - own)
        self.latent = vapour[1:-1] - own
        self.heat_scale = 1 / (mesh.latent_heat * (L + V)[1:-1])
        fed = (mesh.heat - mesh.F * liquid)[1:-1]
        gained = self.from_above + self.from_below + fed - self.leaving[1, 1:-1] * self.latent
        errors[1:-1, count] = gained * self.heat_scale
        errors[0, count] = np.log(L[0] / (V[0] * mesh.reflux_ratio))
        errors[-1, count] = 0

        self.top_phase = 0 if mesh.total_condenser else 1
        self.heavy_up = V[0] * self.xy[self.top_phase, 0] * (1 - split.light)
        products = self.draws.copy()
        products[0, -1] = L[-1]
        self.light_down = products[..., None] * self.xy * split.light
        self.sides = (
            self.heavy_up.sum() + split.short + TRACE,
            self.light_down.sum() + split.over + TRACE,
        )
        self.split_error = np.log(self.sides[0] / self.sides[1])
        return float(np.maximum(abs(errors).max(), abs(self.split_error)))

    def step(self) -> FloatArray:
        """Return the change in each stage's unknowns."""
        from scipy.linalg.lapack import dgbsv

        count, width = self.count, self.width
        right = np.zeros((2, *self.errors.shape))
        right[0] = -self.errors
        right[1, -1, count] = 1
        band = self._jacobian()
        solved = dgbsv(width, width, band, right.reshape(2, -1).T, overwrite_ab=1, overwrite_b=1)
        fixed, free = steps = solved[2].T.reshape(right.shape)

        # The band holds the bottoms rate. Add as much of a change in it as meets the split.
        gradient = np.zeros_like(fixed)
        drawn = self.light_down - self.xy * (self.light_down @ self.mesh.model.ones)[..., None]
        drawn[0, -1] = self.light_down[0, -1]
        gradient[:, count + 1 :], gradient[:, :count] = drawn / -self.sides[1]
        where = slice(0, count) if self.top_phase else slice(count + 1, None)
        gradient[0, where] = self.heavy_up / self.sides[0]
        by_fixed, by_free = steps.reshape(2, -1) @ gradient.ravel()
        return np.asarray(fixed - free * ((self.split_error + by_fixed) / by_free))

    def _jacobian(self) -> FloatArray:
        """Return the Jacobian in LAPACK's band storage."""
        count, width, xy, flows = self.count, self.width, self.xy, self.flows
        stages, (x, y), (L, V) = len(self.errors), xy, flows
        band = np.zeros((stages * width + 1, 3 * width + 1))

        def blocks(first: int, number: int, offset: int) -> FloatArray:
            """View each stage's derivatives by the unknowns of the stage `offset` below it."""
            start = 2 * width + first * width + 3 * width * width * (first + offset)
            strides = (8 * width * (3 * width + 1), 8, 24 * width)
            return np.ndarray((number, width, width), np.float64, band, 8 * start, strides)

        own, above, below = blocks(0, stages, 0), blocks(1, stages - 1, -1), blocks(0, stages - 1, 1)
        material, heat, equilibrium = slice(0, count), count, slice(count + 1, None)
        v, t, l = material, heat, equilibrium  # noqa: E741
        each = np.arange(count)

        d_phi = (self.ln_phi[:, 1:] - self.ln_phi[:, :1]) / _NUDGE
        d_h = (self.h[:, 1:] - self.h[:, :1]) / _NUDGE
        by_flow = (d_phi[:, :-1].transpose(0, 2, 3, 1) - 1) * xy[:, :, None] + self.eye
        own[:, equilibrium, l], own[:, equilibrium, v] = by_flow[0], -by_flow[1]
        own[:, equilibrium, t] = d_phi[0, -1] - d_phi[1, -1]

        # A side draw's rate is fixed, so it takes a smaller share as the stage's flow grows.
        fixed = (self.draws / (flows + self.draws))[..., None, None] * xy[:, :, None]
        out = self.out_shares[..., None] * (fixed - self.eye)
        own[:, material, l] = out[0] - _INERTIA * (self.eye - x[:, None])
        own[:, material, v] = out[1]
        above[:, each, count + 1 + each] = self.in_shares[0, 1:]
        below[:, each, each] = self.in_shares[1, :-1]

        h_flow, h_t = d_h[:, :-1].transpose(0, 2, 1), d_h[:, -1]
        scale = self.heat_scale
        entering = (L[:-2] + V[2:] + (self.mesh.F - self.leaving[1])[1:-1]) * scale
        rising, falling, boiling = self.leaving[1, 1:-1] * scale, L[:-2] * scale, V[2:] * scale
        own[1:-1, heat, l] = -entering[:, None] * h_flow[0, 1:-1] * x[1:-1]
        own[1:-1, heat, t] = -entering * h_t[0, 1:-1] - rising * h_t[1, 1:-1]
        latent = (V[1:-1] * self.latent * scale)[:, None]
        own[1:-1, heat, v] = -(rising[:, None] * h_flow[1, 1:-1] + latent) * y[1:-1]
        carried = (self.from_above * scale)[:, None]
        above[:-1, heat, l] = (falling[:, None] * h_flow[0, :-2] + carried) * x[:-2]
        above[:-1, heat, t] = falling * h_t[0, :-2]
        carried = (self.from_below * scale)[:, None]
        below[1:, heat, v] = (boiling[:, None] * h_flow[1, 2:] + carried) * y[2:]
        below[1:, heat, t] = boiling * h_t[1, 2:]
        own[0, heat, l], own[0, heat, v], own[-1, heat, l] = x[0], -y[0], x[-1]
        return band[:-1].T


def _shares(ln_parts: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the logarithm of a sum of parts, and each part's share of it, without underflow."""
    largest = ln_parts.max(axis=0)
    parts = np.exp(ln_parts - largest)
    total = parts.sum(axis=0)
    return largest + np.log(total), parts / total
