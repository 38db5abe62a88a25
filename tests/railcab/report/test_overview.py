from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab.report.charts import house_style
from railcab.report.overview import SLICES, Overview
from railcab.report.plotter import Plotter
from railcab.report.timeline import Timeline
from tests.railcab.recording.synthetic import ROW, to_batch


def overview_of(rows, end, size=1000):
    return Overview((to_batch(rows[i : i + size]) for i in range(0, len(rows), size)), end)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(0, 2**32), st.integers(1, 4000), st.integers(50, 3000))
def test_a_line_is_true_samples_in_order_with_every_slices_extremes(seed, count, size):
    speeds = np.random.default_rng(seed).normal(size=count)
    rows = [replace(ROW, t=t, speed=speed) for t, speed in enumerate(speeds)]
    overview = overview_of(rows, count, size)
    t, values = overview.numbers["speed"].line(0, overview.slices)
    assert (np.diff(t) >= 0).all()
    assert (values == speeds[t.astype(int)]).all()
    slices = np.arange(count) * SLICES // count
    assert set(values) == {f(speeds[slices == s]) for s in set(slices) for f in (min, max)}


def test_a_line_breaks_where_a_value_is_missing_and_a_vehicle_may_appear_late():
    rows = [replace(ROW, t=t, gap=None if t == 1 else 5.0) for t in range(3)]
    overview = overview_of([*rows, replace(ROW, t=2, vehicle="b", gap=0.5)], 3, size=1)
    gap = overview.numbers["gap"]
    np.testing.assert_equal(gap.line(0, overview.slices)[1], [5, 5, np.nan, np.nan, 5, 5])
    assert gap.lowest() == (1, 2.0, 0.5)


def test_a_state_of_one_tick_is_drawn_where_it_happened():
    rows = [replace(ROW, t=t, gap_source="radar" if t == 3003 else "radio") for t in range(5000)]
    plotter = Plotter(overview_of(rows, 5000), Timeline([], 5000))
    with house_style():
        _, (axes,) = plotter.figure([1.0], [])
        plotter.lanes(axes, "gap_source", {"radio": "blue", "radar": "red"})
    radio, radar = (patch.get_path().get_extents().intervalx.tolist() for patch in axes.patches)
    assert (radio, radar) == ([0, 5000], [3000, 3010])


def test_faults_are_shaded_until_they_end_or_the_run_does():
    def event(t, **details):
        return {"t": t, "source": "scenario", "kind": "x", "text": "", "details": details}

    events = [event(1), event(10, until=30), event(15, until=20), event(50, until=55), event(80, until=None)]
    assert Timeline(events, 100).faults == [(10, 30), (50, 55), (80, 100)]
