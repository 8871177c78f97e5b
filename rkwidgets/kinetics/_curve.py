"""Fit y = end + (start − end) × shape(rate × t, order) with no starting guess, at any scale."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rkwidgets._checks import FloatArray, numbers, warn
from rkwidgets.fitting import Fit, FitError, least_squares
from rkwidgets.kinetics._progress import HIGHEST_ORDER, LOWEST_ORDER, power_depth, power_slopes

Shape = Callable[[FloatArray, float], FloatArray]

_TRIAL_ORDERS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0)
# The readings that choose the start: denser early on, where a fast reaction does all it does.
_SAMPLE = np.linspace(0, 1, 24) ** 2


def readings(t: ArrayLike, y: ArrayLike, name: str) -> tuple[FloatArray, FloatArray]:
    """Return times and readings as two checked columns."""
    times, values = numbers("t", t, at_least=0), numbers(name, y)
    if times.ndim != 1 or times.shape != values.shape:
        raise ValueError(
            f"t and {name} must be two columns of one length; "
            f"got shapes {times.shape} and {values.shape}."
        )
    if times.size < 2:
        raise FitError(f"Too few points: a rate needs at least 2 readings; got {times.size}.")
    if np.ptp(times) > 0 and np.ptp(values) <= 1e-14 * np.abs(values).max():
        raise FitError(f"The signal is constant at {values[0]:g}: there is no reaction to fit.")
    return times, values


def power_shape(theta: FloatArray, order: float) -> FloatArray:
    """Return C/C0 for one reactant."""
    return np.exp(-power_depth(theta, order))


def fit_curve(
    t: FloatArray, y: FloatArray, known: dict[str, float | None], shape: Shape = power_shape
) -> Fit:
    """Return the fit of [ln rate, order, start, end].

    `known` gives those four the caller's names, with None for each one to be fitted. The rate is
    fitted by its logarithm, and not as k, whose size swings with the order and with the units.
    """
    names = list(known)
    _, order, start, end = known.values()
    free = [name for name, value in known.items() if value is None]
    distinct = len(set((t if start is None else t[t > 0]).tolist()))
    if distinct < len(free) or t.size <= len(free):
        raise FitError(
            f"Too few points: fitting {', '.join(free)} with error bars needs {len(free) + 1} "
            f"readings at {len(free)} or more different times"
            f"{'' if start is None else ' after zero'}; got {t.size} at {distinct}."
        )
    # A free or known end level takes up any offset, which would otherwise swamp a small change.
    offset = float(y.mean()) if end is None else end
    above = y - offset
    levels = [None if level is None else level - offset for level in (start, end)]

    @lru_cache(maxsize=1)  # The Jacobian is asked for where the model has just been.
    def progress(log_rate: float, n: float) -> tuple[FloatArray, FloatArray]:
        theta = math.exp(min(log_rate, 600)) * t
        return theta, shape(theta, n)

    def model(p: FloatArray) -> FloatArray:
        log_rate, n, first, last = p.tolist()
        return np.asarray(last + (first - last) * progress(log_rate, n)[1])

    def jacobian(p: FloatArray) -> FloatArray:
        log_rate, n, first, last = p.tolist()
        theta, u = progress(log_rate, n)
        by_rate, by_order = power_slopes(theta, n)
        drop = (last - first) * u
        return np.array([drop * by_rate, drop * by_order, u, 1 - u]).T

    unchanged = y - (y.mean() if start is None else start)
    with np.errstate(all="ignore"):
        guesses = _guesses(t, above, shape, order, *levels)
    fits, failures = [], []
    for guess in guesses:
        try:
            fits.append(
                least_squares(
                    model,
                    above,
                    dict(zip(names, guess.tolist(), strict=True)),
                    bounds={names[1]: (LOWEST_ORDER, HIGHEST_ORDER)},
                    fixed=set(names) - set(free),
                    jacobian=jacobian if shape is power_shape else None,
                )
            )
        except FitError as failure:
            failures.append(failure)
        # Only a reactant that runs out puts kinks in the sum of squares, and so false minima.
        if fits:
            log_rate, n, *_ = fits[0].values.values()
            if n > 0.7 or log_rate < math.log(0.9 / ((1 - n) * t.max())):
                break
    best = min(fits, key=lambda fit: fit.rss, default=None)
    left = above - model(guesses[0]) if best is None else best.residuals
    _require_change(float(unchanged @ unchanged), float(left @ left), t.size - len(free))
    if best is None:
        raise failures[0]
    doubled = model(np.add(list(best.values.values()), [math.log(2), 0, 0, 0]))
    _judge(best, bool(np.abs(doubled - best.fitted).max() > 1e-6 * np.ptp(y)))
    values = dict(best.values)
    for name, level in zip(names[2:], (start, end), strict=True):
        values[name] = values[name] + offset if level is None else level
    return replace(best, values=values, fitted=best.fitted + offset)


def _guesses(
    t: FloatArray,
    y: FloatArray,
    shape: Shape,
    order: float | None,
    start: float | None,
    end: float | None,
) -> FloatArray:
    """Return the three best points of a grid of rates and orders; the levels enter linearly."""
    slowest, fastest = math.log(0.02 / t.max()), math.log(20 / t[t > 0].min())
    if start is not None and t.min() > 0:
        fastest += 5  # At a high order, most of the fall can come long before the first reading.
    if t.size > _SAMPLE.size:
        some = np.argsort(t)[(_SAMPLE * (t.size - 1)).round().astype(int)]
        t, y = t[some], y[some]
    orders = _TRIAL_ORDERS if order is None else (order,)
    rates = slowest + (fastest - slowest) / 29 * np.arange(30)
    theta = np.exp(rates)[:, None] * t
    u = np.concatenate([shape(theta, n) for n in orders])
    if start is None and end is None:
        centred = u - u.mean(axis=1, keepdims=True)
        fall = centred @ y / (centred * centred).sum(axis=1)
        ends = y.mean() - fall * u.mean(axis=1)
    elif end is None:
        assert start is not None
        fall = (1 - u) @ (start - y) / ((1 - u) ** 2).sum(axis=1)
        ends = start - fall
    else:
        ends = np.full(len(u), end)
        fall = u @ (y - end) / (u * u).sum(axis=1) if start is None else start - ends
    misfit = ((ends[:, None] + fall[:, None] * u - y) ** 2).sum(axis=1)
    best = np.argsort(misfit)[:3]  # NaN sorts last.
    row, column = np.divmod(best, rates.size)
    return np.array([rates[column], np.take(orders, row), (ends + fall)[best], ends[best]]).T


def _require_change(constant_rss: float, rss: float, dof: int) -> None:
    """Refuse readings that a constant explains about as well as the curve does."""
    if rss > 0.4 * constant_rss and (constant_rss - rss) * dof < 12 * rss:
        raise FitError(
            "The readings show no reaction: they are constant within their scatter, or do not "
            "move the way this model does. A signal that rises needs fit_signal."
        )


def _judge(fit: Fit, rate_matters: bool) -> None:
    """Refuse, or warn of, a minimum that says little about the rate."""
    rate, order, *_ = fit.values
    doubt = fit.stderr[rate]
    advice = "Fix the order or a level, or add readings where the curve bends."
    if doubt > 5 or not rate_matters:
        raise FitError(f"The data do not determine {rate}: other values fit equally well. {advice}")
    if fit.at_bound:
        warn(
            f"The order stopped at its limit of {fit.values[order]:g}: "
            "no power law describes these readings."
        )
    elif doubt > 0.5:
        warn(f"The rate is uncertain by a factor of {math.exp(doubt):.2g}. {advice}")
    elif fit.stderr.get(order, 0) > 0.5:
        warn(f"The order is uncertain by ± {fit.stderr[order]:.2g}. Follow the reaction further.")
