"""A starting profile that needs no guess: bubble-point passes with Holland's θ correction."""

import math
from typing import NamedTuple

import numpy as np

from rkwidgets._checks import FloatArray
from rkwidgets.distillation.mesh import Mesh, State
from rkwidgets.distillation.model import COLDEST, HOTTEST
from rkwidgets.distillation.thomas import thomas

TRACE = 1e-280


class Split(NamedTuple):
    """The distillate rate, restated about the nearest perfect split.

    heavy in the distillate + `short` = light in the other products + `over`.

    At a perfect split both sides may be 1e-20 of the feed. Their ratio still fixes where the
    composition front sits, long after Σ d_i = D has lost it in rounding.
    """

    light: FloatArray  # 1 for each light component, 0 for each heavy one
    short: float
    over: float
    sharp_distillate: FloatArray


def nearest_split(mesh: Mesh) -> Split:
    """Divide the components into light and heavy where their feed best matches the distillate."""
    fed, P = mesh.feed.sum(axis=0), mesh.P[:1]
    T = np.array([0.7 * (fed @ mesh.model.Tc) / fed.sum()])
    order = np.argsort(-mesh.model.rough_ln_k(T, P)[0])
    excess = mesh.distillate - np.concatenate([[0], np.cumsum(fed[order])])
    cut = int(abs(excess).argmin())
    light, sharp = np.zeros((2, len(fed)))
    light[order[:cut]] = 1
    sharp[order] = np.minimum(np.maximum(excess[:-1], 0), fed[order])
    over = float(excess[cut]) if abs(excess[cut]) > 1e-14 * mesh.distillate else 0.0
    return Split(light, max(-over, 0), max(over, 0), sharp)


def straight_profile(mesh: Mesh, split: Split) -> State:
    """Return straight lines between the products of a sharp split, with constant overflow."""
    model, fed = mesh.model, mesh.feed.sum(axis=0)
    ends = model.normalised(np.array([split.sharp_distillate, fed - split.sharp_distillate]))
    top, bottom = model.rough_boiling(mesh.P[[0, -1]], ends)
    depth = np.arange(len(mesh.P)) / (len(mesh.P) - 1)
    x = ends[0] + depth[:, None] * (ends[1] - ends[0])
    V = kept_wet(mesh, mesh.overflow_vapour())
    return State(top + depth * (bottom - top), mesh.liquid_flows(V), V, np.array([x, x]))


def kept_wet(mesh: Mesh, V: FloatArray) -> FloatArray:
    """Return V, raised where either phase would otherwise run dry."""
    least = 0.02 * min(mesh.reflux_ratio, 1) * mesh.distillate
    V[1:] = np.maximum(V[1:], np.maximum(-mesh.surplus[:-1], 0) + least)
    return V


def theta_passes(mesh: Mesh, split: Split, state: State, passes: int, damping: float) -> State:
    """Improve a profile by bubble-point passes on composition-free K values.

    Each pass moves T by the share `damping` of the way to the new bubble points.
    Holland, Fundamentals of Multicomponent Distillation (1981), ch. 2.
    """
    model, (T, L, V, xy) = mesh.model, state
    fed, x = mesh.feed.sum(axis=0), xy[0]
    K = np.exp(np.maximum(model.rough_ln_k(T, mesh.P), -100))
    for _ in range(passes):
        raw = np.maximum(thomas(mesh, L, V, K)[2], TRACE)
        top = raw[0] * (mesh.U[0] + V[0] * K[0])
        rest = L[-1] * raw[-1] + mesh.side_liquid @ raw + mesh.W @ (K * raw)
        x = model.normalised(raw * (fed / (top + _theta(split, fed, top, rest) * rest)))
        y = K * x
        total = y @ model.ones
        change = damping * np.log(total) * total / (y @ model.slope) * T
        T = np.minimum(np.maximum(T / np.maximum(1 + change, 0.5), COLDEST), HOTTEST)
        K = np.exp(np.maximum(model.rough_ln_k(T, mesh.P), -100))
    return State(T, L, V, np.array([x, model.normalised(K * x)]))


def _theta(split: Split, fed: FloatArray, top: FloatArray, rest: FloatArray) -> float:
    """Return the θ for which d_i = F_i/(1 + θ b_i/d_i) adds up to the distillate rate."""
    rows = list(zip(split.light.tolist(), fed.tolist(), top.tolist(), rest.tolist(), strict=True))
    low, high, ln_theta = -200.0, 200.0, 0.0
    for _ in range(60):
        theta = math.exp(ln_theta)
        sides, slopes = [split.short + TRACE, split.over + TRACE], [0.0, 0.0]
        for light, feed, d, b in rows:
            up, down = d / (d + theta * b), theta * b / (d + theta * b)
            sides[int(light)] += feed * (down if light else up)
            slopes[int(light)] += feed * up * down
        error = math.log(sides[0]) - math.log(sides[1])
        if abs(error) < 1e-4:
            break
        low, high = (ln_theta, high) if error > 0 else (low, ln_theta)
        ln_theta += error / (slopes[0] / sides[0] + slopes[1] / sides[1] + TRACE)
        if not low < ln_theta < high:
            ln_theta = (low + high) / 2
    return theta
