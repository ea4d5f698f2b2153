"""Sections, images and logs side by side."""

from collections.abc import Sequence
from functools import partial

from vspsep_cli.plotting.canvas import POLARITY, Axes, Figure, Length, footnote, picture
from vspsep_cli.plotting.images import ImageSection, draw_on_image
from vspsep_cli.plotting.logs import Log, draw_log
from vspsep_cli.plotting.sections import Section
from vspsep_cli.plotting.settings import PlotSettings
from vspsep_cli.plotting.traces import draw_section, full_scale, in_colour

Frame = Section | Log

_FRAME = (3.6, 4.4)  # inches
_LONE_TRACE = 0.6  # of a frame's width
_IMAGE = 1.7  # likewise


def draw_frames(columns: Sequence[Sequence[Frame]], settings: PlotSettings, kind: str) -> bytes:
    """A column for each input and a row for each component; a lone input's components go side by side."""
    grid = [[frame] for frame in columns[0]] if len(columns) == 1 else columns
    rows = max(map(len, grid))
    widths = [max(map(_width, column)) for column in grid]
    inches = (_FRAME[0] * sum(widths) + 1.2, _FRAME[1] * (rows + 1) / 2 + rows - 0.7)
    return picture(partial(_draw, grid, widths, settings), inches, settings, kind)


def _draw(grid: Sequence[Sequence[Frame]], widths: list[float], settings: PlotSettings, figure: Figure) -> None:
    cells = figure.add_gridspec(max(map(len, grid)), len(grid), width_ratios=widths)
    sections = [frame for column in grid for frame in column if isinstance(frame, Section)]
    for across, column in enumerate(grid):
        for down, frame in enumerate(column):
            axes = figure.add_subplot(cells[down, across])
            if isinstance(frame, Log):
                draw_log(axes, frame, Length.chosen(settings))
                continue
            peers = (
                [other for other in sections if _same_units(frame, other)] if settings.scale == "common" else [frame]
            )
            draw_section(axes, frame, full_scale(peers, settings.clip), settings)
            if isinstance(frame, ImageSection):
                draw_on_image(axes, frame, Length.chosen(settings))
            _line_up(axes, [other for other in sections if other.down.unit == frame.down.unit])
            to_the_right = [each for later in grid[across + 1 :] for each in later[down : down + 1]]
            if axes.images and not any(
                each is peer and in_colour(peer, settings) for each in to_the_right for peer in peers
            ):
                figure.colorbar(axes.images[0], label="dB" if frame.is_spectrum else "Amplitude", shrink=0.6, aspect=30)
    if sections:
        polarity = f"; {POLARITY}" if any(section.coefficients for section in sections) else ""
        footnote(figure, f"Shown with {settings.gains}{polarity}")


def _line_up(axes: Axes, neighbours: Sequence[Section]) -> None:
    """Frames that count the same thing downward show the same range of it."""
    first, last = min(each.times[0] for each in neighbours), max(each.times[-1] for each in neighbours)
    axes.set_ylim((0, last) if neighbours[0].is_spectrum else (last, first))


def _width(frame: Frame) -> float:
    if isinstance(frame, ImageSection):
        return _IMAGE
    return _LONE_TRACE if isinstance(frame, Section) and len(frame.positions) == 1 else 1.0


def _same_units(one: Section, other: Section) -> bool:
    def units(section: Section) -> tuple[object, ...]:
        return section.component.quantity, section.down.unit, section.coefficients, type(section)

    return units(one) == units(other)
