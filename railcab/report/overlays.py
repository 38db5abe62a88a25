"""Several runs over one time axis. Each keeps its own slices, so steps and lengths may differ."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from railcab.report.charts import COLOURS, Chart, house_style, label, stack, to_chart
from railcab.report.gap_panels import logarithmic
from railcab.report.overview import Overview
from railcab.report.plotter import HOURS_FROM

WIDE_RANGE = 20.0  # of highest to lowest gap, from which the scale is logarithmic
HEIGHT = 2.1  # inches


def overlay_charts(overviews: Sequence[Overview], names: Sequence[str]) -> list[Chart]:
    end = max(overview.end for overview in overviews) or 1.0
    unit, scale = ("h", 3600.0) if end > HOURS_FROM else ("s", 1.0)
    legend = [(Line2D([], [], color=COLOURS[i], linewidth=2), label(name)) for i, name in enumerate(names)]
    widths = np.linspace(1.8, 0.9, len(overviews))  # so that lines which coincide all stay in sight
    charts = []

    def having(column: str) -> list[tuple[int, Overview]]:
        return [(i, o) for i, o in enumerate(overviews) if column in o.numbers and o.numbers[column].lowest()]

    def finish(stacked: list[Axes]) -> None:
        for axes in stacked:
            axes.set_xlim(0, end / scale)
            axes.tick_params(labelbottom=axes is stacked[-1])
        stacked[-1].set_xlabel(f"Time ({unit})")

    with house_style():
        if runs := having("gap"):
            figure, (axes,) = stack([HEIGHT], legend)
            for i, overview in runs:
                least = np.fmin.reduce(overview.numbers["gap"].low)[overview.slices]
                axes.plot(
                    overview.edges[:-1] / scale, least, ".-"[len(least) > 1], c=COLOURS[i], lw=widths[i]
                )
            low, high = axes.dataLim.intervaly
            if high > WIDE_RANGE * abs(low):
                logarithmic(axes, low, high)
            axes.set_ylabel("Gap (m)")
            finish([axes])
            charts.append(
                to_chart(figure, "gap", "Smallest gap", "The smallest in each fleet, at each moment.")
            )
        if runs := having("speed"):
            figure, stacked = stack([HEIGHT / 2] * 2, legend)
            stacked[1].sharey(stacked[0])
            for axes, vehicle, which in zip(stacked, (0, -1), ("First", "Last"), strict=True):
                for i, overview in runs:
                    t, speed = overview.numbers["speed"].line(vehicle, overview.slices)
                    axes.plot(t / scale, speed, color=COLOURS[i], linewidth=widths[i])
                axes.set_ylabel(f"{which} (m/s)")
            finish(stacked)
            caption = "Of the first and the last vehicle that each scenario lists, on the same scale."
            charts.append(to_chart(figure, "speed", "Speed", caption))
    return charts
