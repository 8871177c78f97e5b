"""The response to a pulse of tracer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rkwidgets._checks import FloatArray, frozen, number, one_of, warn
from rkwidgets.rtd import _mixing, _readings
from rkwidgets.rtd._compartments import BypassDeadZone
from rkwidgets.rtd._fit import Target
from rkwidgets.rtd._model import FlowModel
from rkwidgets.rtd._reaction import batch
from rkwidgets.rtd._run import TracerRun


def from_pulse(
    t: ArrayLike,
    c: ArrayLike,
    *,
    start: float = 0.0,
    baseline: float | None = None,
    rule: str = "trapezoid",
    tail: str = "none",
) -> TracerRun:
    """Analyse the exit signal c(t) after a pulse: E = C/∫C dt, mean = ∫tE dt, σ² = ∫t²E dt − mean².

    start: the injection time, in the unit of t.
    baseline: the signal without tracer. By default, that of the readings before the tracer
        arrives, or 0 if there are none.
    rule: "trapezoid" or "simpson", for the moments and conversions, which are sums over the
        readings. E(t) and F(t) join the readings by straight lines.
    tail: "exponential" continues a record that stopped early; "none" warns of one.

    >>> from_pulse([0, 5, 10, 15, 20, 25, 30, 35], [0, 3, 5, 5, 4, 2, 1, 0])  # Levenspiel, 11.1
    8 readings: mean 15, variance 47.5
    """
    one_of("rule", rule, _readings.RULES)
    one_of("tail", tail, _readings.TAILS)
    notes: list[str] = []
    times, signal, known = _readings.from_injection(t, c, start, baseline, notes)
    level = _readings.resting_level(signal) if known is None else known
    if known is None and level:
        notes.append(f"A baseline of {level:.4g}, the level before the rise, is subtracted.")
    signal = signal - level

    nodes, heights = _back_to_time_zero(times, signal, notes)
    weights = _readings.weights(nodes, rule, notes)
    heights = _without_dips(nodes, heights, notes)
    nodes, heights, weights = _with_tail(nodes, heights, weights, tail, notes)
    shares = weights * heights
    if np.count_nonzero(shares) < 2:
        warn("Only one reading shows tracer, so the spread is unknown. Sample more often.")
    area = float(shares.sum())
    if not shares @ nodes > 0:
        raise ValueError("c must show tracer after time zero; all of it is in the first reading.")
    shares /= area
    mean = float(shares @ nodes)
    moments = mean, float(shares @ (nodes - mean) ** 2)
    return PulseRun(
        frozen(times), frozen(signal), level, area, tuple(notes), nodes, heights, moments, shares
    )


@dataclass(frozen=True, eq=False, repr=False)
class PulseRun(TracerRun):
    """A pulse test, in which each point of the curve stands for its share of the flow."""

    _shares: FloatArray

    def stretched(self, factor: float) -> Self:
        return replace(super().stretched(factor), amplitude=self.amplitude * factor)

    def space_time(self, conversion: float, k: float, order: float = 1, c0: float = 1) -> float:
        limit = float(self._shares[self._times > 0].sum())
        if limit <= number("conversion", conversion, above=0, below=1):
            raise ValueError(
                f"conversion must be below {limit:.4g}: the readings are too far apart to say how "
                f"long the earliest {1 - limit:.1%} of the flow stays. Fit a model, and use that."
            )
        needed = super().space_time(conversion, k, order, c0)
        self.stretched(needed / self.mean).conversion(k, order, c0)  # Warns of sparse readings.
        return needed

    @cached_property
    def _areas(self) -> FloatArray:
        return _running_area(self._times, self._heights)

    def _tabled_density(self) -> FloatArray:
        return self.c / self.amplitude

    def _target(self, model: type[FlowModel]) -> Target:
        if model is BypassDeadZone:
            # The bypassed tracer is a spike that no reading can size, but it is all in the area.
            area = np.interp(self.t, self._times, self._areas)
            return Target(self.t, area, step=True, summed=True)
        return Target(self.t, self.c)

    def _density(self, t: FloatArray) -> FloatArray:
        return np.interp(t, self._times, self._heights / float(self._areas[-1]), left=0, right=0)

    def _cumulative(self, t: FloatArray) -> FloatArray:
        return _area_until(t, self._times, self._heights, self._areas) / float(self._areas[-1])

    def _design_conversion(self, rate: float, order: float) -> float:
        return 1 - float(self._shares @ batch(rate * self._times, order))

    def _segregated(self, rate: float, order: float) -> float:
        total = self._design_conversion(rate, order)
        return self._checked(total, _mixing.segregated, rate, order)

    def _maximum_mixedness(self, rate: float, order: float) -> float:
        inside = np.cumsum(self._shares[::-1])[::-1]
        total = _mixing.side_fed_tube(np.diff(self._times, prepend=0), inside, rate, order)
        return self._checked(total, _mixing.maximum_mixedness, rate, order)

    def _checked(
        self, total: float, integral: Callable[..., float], rate: float, order: float
    ) -> float:
        """Warn if a sum over the readings strays from the integral over the lines between them."""
        steps = np.diff(self._times)
        if rate * max(order, 1) * (steps @ self._shares[:-1]) > 0.2:
            between = integral(self.F, self.knots(), rate, order)
            if abs(total - between) > min(0.02, 0.003 + 0.25 * (1 - total)):
                warn(
                    "The readings are too far apart for so fast a reaction: their sum gives "
                    f"X = {total:.3f}, and straight lines between them give {between:.3f}."
                )
        return total


def _running_area(t: FloatArray, c: FloatArray) -> FloatArray:
    return np.append(0, np.cumsum(np.diff(t) * (c[1:] + c[:-1]) / 2))


def _area_until(until: FloatArray, t: FloatArray, c: FloatArray, running: FloatArray) -> FloatArray:
    until = np.clip(until, t[0], t[-1])
    i = np.searchsorted(t, until, side="right") - 1
    return running[i] + (until - t[i]) * (c[i] + np.interp(until, t, c)) / 2


def _back_to_time_zero(
    t: FloatArray, c: FloatArray, notes: list[str]
) -> tuple[FloatArray, FloatArray]:
    """Supply the t = 0 row that a record sampled from one step after the injection lacks."""
    if t[0] == 0 or c[0] <= 0:
        return t, c
    if t[0] > 2 * (t[1] - t[0]):
        if c[0] > 0.05 * c.max():
            _readings.doubt(
                f"The first reading, at t = {t[0]:g}, is already {c[0] / c.max():.0%} of the peak. "
                "Any tracer that left earlier is missed. Check the injection time.",
                notes,
            )
        return t, c
    falling = c[0] >= c[1] >= c[2]
    first = c[0] + (c[0] - c[1]) * t[0] / (t[1] - t[0]) if falling else 0.0
    notes.append(f"There is no reading at time zero; C = {first:.4g} is assumed there.")
    return np.append(0, t), np.append(first, c)


def _without_dips(t: FloatArray, c: FloatArray, notes: list[str]) -> FloatArray:
    """Cancel readings below the baseline against their neighbours, which keeps the area."""
    widths = _readings.weights(t, "trapezoid", notes)
    running = np.append(0, np.cumsum(widths * c))
    if running[-1] <= 0:
        raise ValueError(
            "c must rise above the baseline: the area under it is not positive. Check the column "
            "and the baseline. If tracer lowers the signal, analyse its negative."
        )
    if c.min() >= 0:
        return c
    notes.append(
        f"Readings below the baseline ({np.count_nonzero(c < 0)}) are averaged with their "
        "neighbours, so that E is never negative."
    )
    smooth = _readings.rising(running)
    if max(smooth[-1] - running[-1], -smooth[0]) > 0.02 * running[-1]:
        _readings.doubt(
            "The signal stays below the baseline, so the baseline is too high or it drifts, and "
            "the moments are too small. Set it by hand.",
            notes,
        )
    return np.diff(np.clip(smooth, 0, running[-1])) / widths


def _with_tail(
    t: FloatArray, c: FloatArray, weights: FloatArray, tail: str, notes: list[str]
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Continue a tail that was cut, or warn of it."""
    last = float(np.median(c[-max(len(c) // 40, 1) :]) / c.max())
    if last < 1e-4:
        return t, c, weights
    running = _running_area(t, c)
    area_until = partial(_area_until, t=t, c=c, running=running)
    falling = _readings.decay(area_until, t[np.argmax(c)], t[-1])
    ends = f"The record ends at {last:.1%} of the peak"
    if falling is None:
        if last > 0.01:
            _readings.doubt(
                f"{ends} and is not falling, so no tail can be added and the moments are "
                "unreliable. Is the baseline too low, the record too short, or the test a step?",
                notes,
            )
        return t, c, weights

    lifetime, area = falling
    share = area / (running[-1] + area)
    if tail == "none":
        mean = (weights * c) @ t / running[-1]
        spread = (weights * c) @ (t - mean) ** 2 / running[-1]
        message = (
            f"{ends}: about {share:.1%} of the tracer was still to come, so the mean and variance "
            "are too small. An exponential tail allows for it."
        )
        if last > 0.01 or share * (t[-1] + lifetime - mean) ** 2 > 0.1 * spread:
            _readings.doubt(message, notes)
        elif share > 0.001:
            notes.append(message)
        return t, c, weights

    _readings.tell_of_tail(lifetime, share, notes)
    ages = lifetime * _readings.TAIL_AGES[1:]
    extra = np.exp(-ages / lifetime)
    extra_weights = _readings.weights(np.append(0, ages), "trapezoid", notes)[1:]
    extra *= area / (extra_weights @ extra)
    return np.append(t, t[-1] + ages), np.append(c, extra), np.append(weights, extra_weights)
