"""Tables of velocity or Q against depth."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import printable
from vspsep_cli.plotting.canvas import Axes, Length, legend_below
from vspsep_cli.survey.products import Table

COLOURS = {"vp": "#1f4e79", "vs": "#c0392b", "density": "#2e7d32"}
FILLED = "#f2c14e"
_MEAN_VELOCITIES = {"average_velocity": ("average", "#7f8c8d"), "rms_velocity": ("rms", "#8e44ad")}
_DENSE = 400  # rows, past which a curve is drawn thin


@dataclass(frozen=True)
class Log:
    """Rows by increasing `top`."""

    title: str
    table: Table

    @property
    def edges(self) -> Floats:
        """The depths between which each row holds."""
        top, bottom = self.table["top"], self.table.columns.get("bottom")
        last = top[-1] + (np.median(np.diff(top)) if len(top) > 1 else 100) if bottom is None else bottom[-1]
        return np.append(top, last)

    def has(self, name: str) -> bool:
        return name in self.table.columns and bool(np.isfinite(self.table[name]).any())

    def filled(self, edges: Floats, name: str = "vp") -> Floats:
        """Rows of the first and last of these `edges` around each stretch where a curve has no reading."""
        flags = np.nan_to_num(self.table.columns.get(f"{name}_filled", np.zeros(1))) > 0
        return edges[np.flatnonzero(np.diff(flags, prepend=False, append=False))].reshape(-1, 2)


def draw_log(axes: Axes, log: Log, length: Length) -> None:
    axes.set(xlabel=f"Depth ({length.name})", title=printable(log.title))
    axes.grid(alpha=0.3)
    if log.has("vp") or log.has("vs"):
        _draw_velocities(axes, log, length)
    else:
        _draw_q(axes, log, length)


def _draw_velocities(axes: Axes, log: Log, length: Length) -> None:
    """With the time-depth curve where the table has one."""
    table, edges = log.table, length.factor * log.edges
    width = 0.5 if len(edges) > _DENSE else 1.5
    for name in filter(log.has, ("vp", "vs")):
        axes.stairs(length.factor * table[name], edges, baseline=None, label=name, linewidth=width, color=COLOURS[name])
    for name, (label, colour) in _MEAN_VELOCITIES.items():
        if log.has(name):
            axes.plot(edges[:-1], length.factor * table[name], label=label, linewidth=1, color=colour)
    gaps = [gap for name in filter(log.has, ("vp", "vs")) for gap in log.filled(edges, name)]
    for number, (top, bottom) in enumerate(gaps):
        axes.axvspan(top, bottom, color=FILLED, alpha=0.35, zorder=0, label=None if number else "filled, no reading")
    axes.set_ylabel(f"Velocity ({length.name}/s)")
    if log.has("two_way_time"):
        times = axes.twinx()
        times.plot(edges[:-1], table["two_way_time"], "k--", linewidth=1)
        times.set_ylabel("Two-way time (s)")
        times.invert_yaxis()
        axes.plot([], [], "k--", linewidth=1, label="two-way time")
    legend_below(axes, columns=3)


def _draw_q(axes: Axes, log: Log, length: Length) -> None:
    edges, q = length.factor * log.edges, log.table["q"]
    axes.stairs(q, edges, baseline=None, linewidth=1.5, color=COLOURS["vp"])
    if log.has("q_uncertainty"):
        axes.errorbar((edges[1:] + edges[:-1]) / 2, q, log.table["q_uncertainty"], fmt="none", color="black", capsize=3)
    axes.set(ylabel="Q, blank where unsettled", xlim=(edges[0], edges[-1]))
    axes.set_ylim(bottom=0)
