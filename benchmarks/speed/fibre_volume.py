"""The rates from which docs/servers.md works out a 3-D fibre survey: summing one of its shots, and reading one."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing import Ratio, best_seconds
from vspsep_cli import Gather, Stations, VelocityModel, open_survey
from vspsep_cli.methods.imaging.image import image_survey
from vspsep_cli.methods.imaging.settings import ImageSettings
from vspsep_cli.signal.wavelets import Ricker

_CHANNELS = 500 + 2.0 * np.arange(1000)  # m
_TIMES = 0.002 * np.arange(2000)  # s
_VELOCITY, _BED = 3000.0, 3000.0  # m/s and m
_CUBE = ImageSettings(distance=(-1000, 1000, 25), crossline=(-1000, 1000, 25), depth=(1000, 4000, 5))
_SOURCES = [(offset, azimuth) for offset in (1000, 2000) for azimuth in range(0, 360, 90)]


def ratios() -> Iterator[Ratio]:
    sparse = open_survey(*(_shot(*source, _CHANNELS[::333]) for source in _SOURCES), jobs=1)
    summation = image_survey(sparse, _CUBE, velocities=VelocityModel.of(0, _VELOCITY)).summation
    sums, gather = summation.start(), _shot(*_SOURCES[-1], _CHANNELS)
    summing = best_seconds(lambda: summation.add(sums, gather), 1)
    with tempfile.TemporaryDirectory() as name:
        open_survey(gather).write(path := Path(name) / "shot.sgy")
        survey = open_survey(path)
        reading = best_seconds(lambda: survey[0])
    label = "`image`, a fibre's shot of 1000 × 2000 into 81 × 81 × 601"
    yield Ratio(label, "reading it from the page cache", summing, reading, None, None, faster=False)


def _shot(offset: float, azimuth: float, depths: np.ndarray) -> Gather:
    times = np.hypot(offset, 2 * _BED - depths)[:, None] / _VELOCITY
    stations = Stations.in_well(depths, offset=offset, azimuth=azimuth, well=(500_000, 6_000_000))
    return Gather.of({"strain": Ricker(30).at(_TIMES - times)}, stations, _TIMES[1])
