"""One section on one frame, in colour or as wiggles."""

from collections.abc import Sequence

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import printable
from vspsep_cli.plotting.canvas import Axes
from vspsep_cli.plotting.sections import Section
from vspsep_cli.plotting.settings import PlotSettings

_RASTER = 1200  # columns that the positions are drawn on
_MOST_ROWS = 2000  # of samples; more than a page can show
_MOST_WIGGLES = 120  # in a frame; more merge into black
_FEWEST_IN_COLOUR = 8  # traces
_REPEATS = 6  # of a lone trace, as a corridor stack is always shown
_SPECTRUM_RANGE = 60  # dB


def in_colour(section: Section, settings: PlotSettings) -> bool:
    return section.is_spectrum or not (settings.style == "wiggle" or len(section.positions) < _FEWEST_IN_COLOUR)


def full_scale(sections: Sequence[Section], clip: float) -> float:
    """The amplitude at the end of the scale. Spectra and lone traces are not clipped."""
    limits = []
    for section in sections:
        size = np.abs(section.samples[section.samples != 0])
        whole = section.is_spectrum or len(section.positions) < _FEWEST_IN_COLOUR
        limits.append(float(np.percentile(size, 100 if whole else clip)) if len(size) else 0.0)
    return max(limits) or 1.0


def draw_section(axes: Axes, section: Section, limit: float, settings: PlotSettings) -> None:
    axes.set(xlabel=str(section.across), ylabel=str(section.down))
    axes.set_title(f"{printable(section.title)}: {section.component}")
    if in_colour(section, settings):
        _draw_colours(axes, section, limit, settings.colour_map)
    elif len(section.positions) == 1:
        draw_repeated(axes, section.samples[0], section.times, limit)
    else:
        stride = -(-len(section.positions) // _MOST_WIGGLES)
        width = stride * section.spacing
        draw_wiggles(axes, section.positions[::stride], width * section.samples[::stride] / limit, section.times, width)
        axes.set_xlim(section.positions.min() - 2 * width, section.positions.max() + 2 * width)
    if section.picks is not None:
        # A hairline leaves the arrival to be seen. The dots show a pick whose neighbours have none.
        axes.plot(section.positions, section.picks, color="#00a000", linewidth=0.6, marker=".", markersize=1.2)
    axes.set_ylim(section.times[-1], section.times[0])


def draw_repeated(axes: Axes, trace: Floats, times: Floats, limit: float, colour: str = "black") -> None:
    """Side by side, so that its events read as beds."""
    draw_wiggles(axes, np.arange(float(_REPEATS)), np.tile(1.5 * trace / limit, (_REPEATS, 1)), times, 1.0, colour)
    axes.set(xlim=(-2, _REPEATS + 1), xticks=[], xlabel=f"Largest amplitude {np.abs(trace).max():.3g}")


def draw_wiggles(
    axes: Axes, positions: Floats, swings: Floats, times: Floats, width: float, colour: str = "black"
) -> None:
    """Peaks are filled, and no trace swings past its second neighbour."""
    for position, swing in zip(positions, np.clip(swings, -2 * width, 2 * width), strict=True):
        axes.fill_betweenx(
            times, position, position + swing, where=swing > 0, interpolate=True, color=colour, linewidth=0
        )
        axes.plot(position + swing, times, color=colour, linewidth=0.4)


def _draw_colours(axes: Axes, section: Section, limit: float, colour_map: str | None) -> None:
    """Each trace at its true position, with gaps left grey."""
    positions, first = np.unique(section.positions, return_index=True)
    left, right = positions[0] - section.spacing / 2, positions[-1] + section.spacing / 2
    columns = np.linspace(left, right, _RASTER if len(positions) <= _RASTER / 2 else 2 * _RASTER)
    nearest = np.searchsorted((positions[1:] + positions[:-1]) / 2, columns)
    stride = -(-len(section.times) // _MOST_ROWS)
    starts = np.arange(0, len(section.times), stride)
    raster = (np.add.reduceat(section.samples, starts, axis=1) / stride)[first[nearest]].T
    colours, lowest, highest = "RdBu_r", -limit, limit
    if section.is_spectrum:
        raster = 20 * np.log10(np.abs(raster) / limit + 1e-9)
        colours, lowest, highest = "magma", -_SPECTRUM_RANGE, 0
    raster[:, np.abs(positions[nearest] - columns) > 0.75 * section.spacing] = np.nan
    top = section.times[0] - section.interval / 2
    extent = (left, right, top + section.interval * stride * len(starts), top)
    axes.set_facecolor("0.85")
    axes.imshow(raster, cmap=colour_map or colours, vmin=lowest, vmax=highest, extent=extent, aspect="auto")
