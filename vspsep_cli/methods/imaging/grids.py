"""The grid of an image: the user's, or one that covers what the survey illuminates."""

from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.imaging.acquisition import Acquisition
from vspsep_cli.methods.imaging.media import Media
from vspsep_cli.methods.imaging.settings import ImageSettings, count_of, require_within_limit
from vspsep_cli.methods.imaging.waves import Waves
from vspsep_cli.survey.images import ImageGrid

# Steps in a wavelength. A period takes up half a wavelength in an image.
_DEPTH_STEPS, _FEWEST_DEPTH_STEPS, _DISTANCE_STEPS, _VOLUME_STEPS = 20, 6, 8, 3
_MOST_COLUMNS = 1000, 200  # along a side of a section's default grid, and of a volume's
_MOST_DEPTHS = 4000  # of a default grid
_MOST_CLASSES = 8  # of offset, by default
_STEEPEST_RAY = np.tan(np.radians(60))  # beyond it, the tables fade
_PLACES_SAMPLED = 100  # of the sources, and of the receivers


@dataclass(frozen=True)
class CoarseGrid(Diagnostic):
    """The step that was asked for, and the longest that holds the wavelet, in metres or seconds."""

    step: float
    longest: float
    in_time: bool

    @property
    def warning(self) -> str:
        name, unit = ("time", "s") if self.in_time else ("depth", "m")
        advice = f"give `{name}=` one of {self.longest:.2g} {unit} or less"
        return f"a step of {self.step:g} {unit} aliases the wavelet; {advice}"


def choose_grid(settings: ImageSettings, acquisition: Acquisition, waves: Waves, media: Media) -> ImageGrid:
    volume = bool(settings.crossline) or (acquisition.is_areal and settings.azimuth is None)
    if volume and settings.migrates and not acquisition.is_areal:
        raise SettingsError(
            "a migrated volume needs sources that cover an area, and these do not; "
            "leave out `crossline=` for a section, or use `method=vsp-cdp`"
        )
    azimuth = settings.azimuth if settings.azimuth is not None else 90.0 if volume else acquisition.azimuth
    frame = ImageGrid(acquisition.well_head, azimuth % 360, np.zeros(1), np.zeros(1))
    given = settings.depth or (settings.time and tuple(media.down_profile.depth_at(np.array(settings.time[:2]) / 2)))
    least, most = _lit_box(frame, acquisition, waves, media, given[1] if given else None)
    top, bottom = given[:2] if given else (least[2], most[2])
    wavelength = media.wavelength(waves.period, top, bottom)

    def sideways(axis: int) -> tuple[float, ...]:
        step = wavelength / (_VOLUME_STEPS if volume else _DISTANCE_STEPS)
        return _covering(least[axis] - wavelength / 2, most[axis] + wavelength / 2, step, _MOST_COLUMNS[volume], 1)

    if settings.in_time:
        first, last = 2 * media.down_profile.time_at(np.array([top, bottom]))
        period = wavelength * (last - first) / (2 * (bottom - top))
        vertical = settings.time or _covering(first, last, min(2 * period / _DEPTH_STEPS, 0.02), _MOST_DEPTHS, 1e-5)
        longest = 2 * period / _FEWEST_DEPTH_STEPS
    else:
        vertical = settings.depth or _covering(top, bottom, min(wavelength / _DEPTH_STEPS, 20), _MOST_DEPTHS, 0.01)
        longest = wavelength / _FEWEST_DEPTH_STEPS
    if vertical[2] > longest:
        note(CoarseGrid(vertical[2], longest, settings.in_time))
    axes = settings.distance or sideways(0), (settings.crossline or sideways(1)) if volume else (0, 0, 1), vertical
    require_within_limit(count_of(axes[0]) * count_of(axes[1]) * count_of(axes[2]))
    distances, crosslines, samples = map(series, axes)
    return replace(frame, distances=distances, crosslines=crosslines, vertical=samples, in_time=settings.in_time)


def offset_classes(settings: ImageSettings, acquisition: Acquisition) -> Floats:
    """The middle of each."""
    if settings.offset:
        return series(settings.offset)
    width = 2 * np.ceil(max(acquisition.longest_offset, 1) / _MOST_CLASSES / 50) * 25
    return np.arange(width / 2, max(acquisition.longest_offset, 1) + width / 2, width)


def series(steps: tuple[float, ...]) -> Floats:
    return steps[0] + steps[2] * np.arange(count_of(steps), dtype=float)


def _covering(first: float, last: float, step: float, most: int, finest: float) -> tuple[float, ...]:
    """Multiples of a round step, which is no longer than `step` unless that would make more than `most` of them."""
    rounds = np.outer(10.0 ** np.arange(-5, 4), [1, 2, 4, 5]).ravel().round(6)
    allowed = rounds[rounds >= max(finest, (last - first) / most)]
    step = float(allowed[max(int(np.searchsorted(allowed, step, "right")) - 1, 0)])
    return np.floor(first / step) * step, np.ceil(last / step) * step, step


def _lit_box(
    frame: ImageGrid, acquisition: Acquisition, waves: Waves, media: Media, bottom: float | None
) -> tuple[Floats, Floats]:
    """The least and most distance, crossline and depth at which a flat bed reflects within the record, roughly."""

    def sampled(places: Floats) -> Floats:
        local = np.column_stack([frame.local(places[:, 0], places[:, 1]), places[:, 2]])
        extremes = np.concatenate([local.argmin(axis=0), local.argmax(axis=0)])
        return np.concatenate([local[:: -(-len(local) // _PLACES_SAMPLED)], local[extremes]])

    sources, receivers = sampled(acquisition.sources)[:, None, None], sampled(acquisition.receivers)[None, :, None]
    top = max(receivers[..., 2].min(), 0)
    deepest = media.down_profile.depth_at(np.array(waves.end))
    depths = np.linspace(top, max(min(deepest, bottom or deepest), top + 1), 60)
    down_time, down_spreading = media.down_profile.between(sources[..., 2], depths)
    up_time, up_spreading = media.up_profile.between(receivers[..., 2], depths)
    away, spreading = sources[..., :2] - receivers[..., :2], down_spreading + up_spreading
    offset, vertical_time = np.hypot(away[..., 0], away[..., 1]), down_time + up_time
    lit = (depths >= receivers[..., 2]) & (vertical_time * (vertical_time + offset**2 / spreading) < waves.end**2)
    lit &= offset * down_spreading / spreading < _STEEPEST_RAY * (depths - sources[..., 2])
    if not lit.any():
        raise DataError(
            "no reflection from the image's depths could reach the receivers within the record; "
            "check `depth=` and `velocities`, and the geometry with `vspsep info`"
        )
    points = (receivers[..., :2] + away * (up_spreading / spreading)[..., None])[lit]
    deepest_lit = np.broadcast_to(depths, lit.shape)[lit].max()
    return np.append(points.min(axis=0), top), np.append(points.max(axis=0), max(deepest_lit, depths[1]))
