"""A bed whose flow of solids was measured with a tracer."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rkwidgets import rtd, solids, ui
from rkwidgets._checks import warn
from rkwidgets.explore._solids import beds, shared
from rkwidgets.explore._solids.shared import REAL, Rows
from rkwidgets.solids._core import feed_conversion
from rkwidgets.tables import Series
from rkwidgets.tables._names import SECONDS

_DATA = ui.DataPanel(
    "Tracer test on the solid",
    sets={"solids_kiln_tracer.csv": "A pulse of marked solid through a kiln (simulated)"},
    zero="note",
    baseline="before",
)


@ui.explorer(
    data=_DATA,
    kind=ui.Choice("The test was a", {"pulse": "Pulse", "step": "Step"}),
    tail=ui.Choice(
        "If the record stops early", {"none": "Leave it", "exponential": "Add an exponential tail"}
    ),
    plateau=ui.Number(
        "Plateau of a step",
        optional=True,
        help="Above the baseline; by default, where the readings end",
    ),
    target=shared.TARGET,
    feed_rate=shared.FEED_RATE,
    bulk_density=shared.BULK_DENSITY,
    control=shared.CONTROL,
    feed=shared.FEED_TABLE,
)
def solids_tracer(
    data: Series,
    kind: str = "pulse",
    tail: str = "none",
    plateau: float | None = None,
    target: float = 0.95,
    feed_rate: float = 120.0,
    bulk_density: float = 1500.0,
    control: str = "reaction",
    feed: Rows = shared.LECTURE_FEED,
) -> ui.View:
    """From a tracer test to a bed of solids."""
    particles, sizes = shared.typed_solid(feed, control)
    options: dict[str, float | str | None] = {"baseline": _baseline(data), "tail": tail}
    if kind == "step":
        options["plateau"] = plateau
    try:
        run = _run(data, kind, tail, plateau)
    except ValueError as error:
        warn(str(error))
        return ui.View(results=[ui.Result("Tracer curve", f"not that of a {kind}")])
    panel, conversion = _as_tested(particles, sizes, run)
    design = beds.design_view(particles, sizes, "measured", run, target, feed_rate, bulk_density)
    tested = [
        ui.Result("As tested: mean time", run.mean, "min"),
        ui.Result("As tested: conversion", conversion),
    ]
    needed = [
        replace(r, label=f"For the target: {r.label[0].lower()}{r.label[1:]}")
        for r in design.results[:3]
    ]
    times = {step: getattr(particles, step).tolist() for step in shared.STEP_COLORS}
    times = {step: row for step, row in times.items() if any(row)}
    goal = {"conversion": target, "feed_rate": feed_rate / 60, "bulk_density": bulk_density}
    code = (
        f"from rkwidgets import rtd, solids\n{data.code()}\n"
        f"minutes = data.x * {_minutes(data)!r}\n"
        f"run = rtd.from_{kind}(minutes, data.y, {_keywords(options)})\n"
        f"feed = solids.SizeDistribution({sizes.sizes.tolist()}, {sizes.fractions.tolist()})\n"
        f"solid = solids.ParticleTable(feed.sizes, {_keywords(times)})\n"
        "print(solids.conversion_by_size(solid, run, feed))\n"
        "# In min, kg and m³.\n"
        f"print(solids.bed_for_conversion(solid, run, feed, {_keywords(goal)}))\n"
    )
    return ui.View([panel, design.panels[0]], tested + needed, code=code)


def _keywords(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def _minutes(data: Series) -> float:
    return SECONDS.get(data.x_unit, 60) / 60


def _baseline(data: Series) -> float | None:
    """With nothing subtracted yet, the analysis looks for a baseline of its own."""
    return 0.0 if data.baseline or data.choices.get("baseline") != "before" else None


@ui.remember
def _run(data: Series, kind: str, tail: str, plateau: float | None) -> rtd.TracerRun:
    if data.x_unit not in SECONDS:
        warn("The times have no known unit, so they are taken as minutes. Set it with the data.")
    t, baseline = data.x * _minutes(data), _baseline(data)
    if kind == "step":
        return rtd.from_step(t, data.y, baseline=baseline, plateau=plateau, tail=tail)
    return rtd.from_pulse(t, data.y, baseline=baseline, tail=tail)


@ui.remember
def _as_tested(
    particles: solids.ParticleTable, sizes: solids.SizeDistribution, run: rtd.TracerRun
) -> tuple[ui.Panel, float]:
    t = np.linspace(0, run.t[-1], 200)
    times = particles.step_times(sizes.sizes)
    left = 1 - feed_conversion(particles.shape, times, sizes.fractions, t)
    density = run.E(t)
    marks = [
        ui.Band(t, density * left, density, label="leaves converted", color=REAL, opacity=0.15),
        ui.Band(t, 0, density * left, label="leaves unconverted", color=REAL, opacity=0.8),
        ui.Line(t, density, color=REAL),
        *(
            ui.Text(0, 0, f"{shared.percent(share)} bypasses", "left", (6, 12))
            for time, share in run.spikes
            if time == 0 and share > 0.005
        ),
    ]
    axes = ui.Axis("Time", "min", low=0), ui.Axis("E(t)", "1/min", low=0)
    panel = ui.Panel(marks, *axes, "The early leavers carry the unconverted solid")
    return panel, solids.mean_conversion(particles, run, sizes)
