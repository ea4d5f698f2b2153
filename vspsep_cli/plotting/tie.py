"""The composite of a well tie: logs, drift and traces on one axis of two-way time, under the formation tops."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError, printable
from vspsep_cli.plotting.canvas import POLARITY, Axes, Figure, Length, footnote, legend_below, picture
from vspsep_cli.plotting.logs import COLOURS, FILLED, Log
from vspsep_cli.plotting.sections import TWO_WAY_TIME, Section
from vspsep_cli.plotting.settings import PlotSettings
from vspsep_cli.plotting.traces import draw_section, full_scale
from vspsep_cli.survey.products import Table

_AT_THE_DATUM = 1.0  # m
_MARGIN = 0.1  # s shown beyond the log's readings
_TOP_COLOUR = "#8e5a00"
_NAMES_DOWN_THE_PAGE = 45  # lines of text that fit


@dataclass(frozen=True)
class Composite:
    """`drift` is as `tie` writes it, and `tops` has a `name` and a `depth` or `measured_depth`."""

    log: Log
    drift: Table | None
    sections: Sequence[Section]
    tops: Table | None

    def draw(self, settings: PlotSettings, kind: str) -> bytes:
        length = Length.chosen(settings)
        tracks: list[tuple[float, Callable[[Axes], None]]] = [(1.3, partial(self._velocities, length))]
        tracks += [(0.9, self._density)] * self.log.has("density") + [(0.9, self._drift)] * (self.drift is not None)
        for section in self.sections:
            limit = full_scale(self.sections if settings.scale == "common" else [section], settings.clip)
            tracks.append(
                (
                    0.9 if len(section.positions) == 1 else 2.0,
                    partial(draw_section, section=section, limit=limit, settings=settings),
                )
            )

        def draw(figure: Figure) -> None:
            frames = figure.subplots(
                1, len(tracks), sharey=True, squeeze=False, width_ratios=[width for width, _ in tracks]
            )[0]
            for axes, (_, track) in zip(frames, tracks, strict=True):
                track(axes)
                axes.set_ylabel("")
            frames[0].set(ylabel=str(TWO_WAY_TIME), ylim=(settings.time or self._logged_times)[::-1])
            self._depth_axis(frames[0], length)
            self._mark_tops(frames)
            footnote(figure, f"Shown with {settings.gains}; {POLARITY}")

        return picture(draw, (1.9 * sum(width for width, _ in tracks) + 2, 7.5), settings, kind)

    @cached_property
    def _times(self) -> Floats:
        """At the log's edges: by its own times or velocities, held to the check shots where there is a drift."""
        table, edges = self.log.table, self.log.edges
        if not self.log.has("vp"):
            raise DataError(f"{self.log.title} has no `vp`, so it cannot be put in two-way time")
        times = np.append(0, np.cumsum(2 * np.diff(edges) / table["vp"]))
        if self.log.has("two_way_time"):
            return np.append(table["two_way_time"], table["two_way_time"][-1] + times[-1] - times[-2])
        if self.drift is not None:
            lag = self.drift["two_way_time"] - np.interp(self.drift["depth"], edges, times)
            return times + np.interp(edges, self.drift["depth"], lag)
        if edges[0] > _AT_THE_DATUM:
            raise DataError(
                f"{self.log.title} starts below the datum, so its times are unknown; "
                "give the drift too, or the calibrated log"
            )
        return times

    @property
    def _logged_times(self) -> tuple[float, float]:
        read = np.nan_to_num(self.log.table.columns.get("vp_filled", np.zeros(len(self._times) - 1))) == 0
        return max(self._times[:-1][read].min() - _MARGIN, 0), self._times[1:][read].max() + _MARGIN

    def _curve(self, axes: Axes, name: str, factor: float, **style: object) -> None:
        style = {"label": name, "color": COLOURS.get(name), "linewidth": 0.6, **style}
        axes.stairs(factor * self.log.table[name], self._times, orientation="horizontal", baseline=None, **style)  # type: ignore[arg-type]
        axes.grid(alpha=0.3)

    def _velocities(self, length: Length, axes: Axes) -> None:
        if self.log.has("sonic_vp"):
            self._curve(axes, "sonic_vp", length.factor, label="sonic", color="0.65")
        for name in filter(self.log.has, ("vp", "vs")):
            self._curve(axes, name, length.factor)
        for number, (top, bottom) in enumerate(self.log.filled(self._times)):
            axes.axhspan(top, bottom, color=FILLED, alpha=0.35, zorder=0, label=None if number else "no reading")
        axes.set(title=printable(self.log.title), xlabel=f"Velocity ({length.name}/s)")
        legend_below(axes)

    def _density(self, axes: Axes) -> None:
        self._curve(axes, "density", 1e-3)
        for top, bottom in self.log.filled(self._times, "density"):
            axes.axhspan(top, bottom, color=FILLED, alpha=0.35, zorder=0)
        axes.set(title="Density", xlabel="g/cm³")

    def _drift(self, axes: Axes) -> None:
        assert self.drift is not None
        times = self.drift["two_way_time"]
        axes.plot(1e3 * self.drift["drift"], times, ".", color="0.4", markersize=3, label="check shots")
        axes.plot(1e3 * self.drift["fitted_drift"], times, color=COLOURS["vs"], linewidth=1.2, label="fitted")
        axes.set(title="Drift", xlabel="Seismic less sonic (ms)")
        axes.grid(alpha=0.3)
        legend_below(axes, columns=1)

    def _depth_axis(self, axes: Axes, length: Length) -> None:
        from matplotlib.ticker import MaxNLocator

        depths = length.factor * self.log.edges
        shallowest, deepest = np.interp(axes.get_ylim()[::-1], self._times, depths)
        marked = [each for each in MaxNLocator(10).tick_values(shallowest, deepest) if shallowest <= each <= deepest]
        axis = axes.secondary_yaxis(-0.36)
        axis.set_ticks(np.interp(marked, depths, self._times), [f"{depth:.0f}" for depth in marked])
        axis.set_ylabel(f"Vertical depth ({length.name})")

    def _mark_tops(self, frames: Sequence[Axes]) -> None:
        """Names that would collide are moved down, on a leader."""
        if self.tops is None:
            return
        table = self.log.table
        along = "measured_depth" if "measured_depth" in self.tops.columns else "depth"
        known = np.isfinite(measured := table.columns.get("measured_depth", np.full(len(table["top"]), np.nan)))
        depths = self.tops[along]
        if along == "measured_depth" and known.any():
            depths = depths + np.interp(depths, measured[known], (table["top"] - measured)[known])
        last, first = frames[0].get_ylim()
        free = first
        for name, time in zip(
            self.tops["name"], np.interp(depths, self.log.edges, self._times, np.nan, np.nan), strict=True
        ):
            if first <= time <= last:
                for axes in frames:
                    axes.axhline(time, color=_TOP_COLOUR, linewidth=0.6, alpha=0.8)
                edge, leader = (
                    frames[-1].get_yaxis_transform(),
                    {"arrowstyle": "-", "color": _TOP_COLOUR, "linewidth": 0.5},
                )
                frames[-1].annotate(
                    printable(str(name)),
                    (1, time),
                    (1.12, max(time, free)),
                    xycoords=edge,
                    textcoords=edge,
                    arrowprops=leader,
                    color=_TOP_COLOUR,
                    fontsize=8,
                    verticalalignment="center",
                )
                free = max(time, free) + (last - first) / _NAMES_DOWN_THE_PAGE
