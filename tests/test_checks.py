"""What only looks like a number is refused by every topic."""

import numpy as np
import pandas as pd
import pytest

from rkwidgets import kinetics, rtd, solids

SECONDS = pd.to_timedelta(pd.Series([0, 10, 20, 40, 80]), unit="s")
STAMPS = pd.Timestamp("2026-01-05") + SECONDS
CALLS = {
    "kinetics": lambda t: kinetics.fit(t, [10, 6, 4, 2, 1]),
    "rtd": lambda t: rtd.from_pulse(t, [0, 5, 3, 1, 0]),
    "solids": lambda t: solids.Particle(1, ash=100).conversion(t),
}
TIMES = [SECONDS, list(SECONDS.to_numpy("m8[ns]")), STAMPS, STAMPS.dt.tz_localize("UTC")]


@pytest.mark.parametrize("topic", CALLS)
@pytest.mark.parametrize("t", TIMES, ids=["durations", "a list", "dates", "dates with a zone"])
def test_clock_times_are_not_taken_as_nanoseconds(topic, t):
    with pytest.raises(ValueError, match="holds dates or durations"):
        CALLS[topic](t)


def test_a_single_duration_is_refused():
    with pytest.raises(ValueError, match="tau must be a finite number"):
        rtd.MixedFlow(np.timedelta64(5, "ns"))


def test_a_masked_reading_is_not_used():
    with pytest.raises(ValueError, match="nan at position 2"):
        kinetics.fit([0, 1, 2, 3, 4], np.ma.masked_equal([10, 6, 99, 2, 1], 99))
