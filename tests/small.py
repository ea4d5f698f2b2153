"""A small survey of plane waves, for tests of everything around the methods."""

import numpy as np

import vspsep_cli
from tests.files import as_segy, write_config
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 304.8 + 7.62 * np.arange(16)  # whole feet
WELL = (412_000.0, 6_400_000.0)
VELOCITIES = [{"top": 0, "vp": 2500, "vs": 1400}]


def shot(offset=300.0, record=1, components=("z", "r"), depths=DEPTHS, samples=160):
    times = 0.002 * np.arange(samples)
    along = (depths - depths[0])[:, None]
    down, up = Ricker(35).at(times - 0.06 - along / 3000), Ricker(35).at(times - 0.22 + along / 2000)
    noise = np.random.default_rng(record).normal(0, 0.002, (len(components), *down.shape))
    mixed = {name: (1 - 0.3 * n) * down + (0.3 * n - 0.2) * up + noise[n] for n, name in enumerate(components)}
    return Gather.of(mixed, Stations.in_well(depths, offset=offset, record=record, well=WELL), 0.002)


def shots(count=1, **options):
    return as_segy(*(shot(300.0 + 50 * n, n + 1, **options) for n in range(count)))


def opened(*names, **sections):
    """The survey in the working folder's files, by default `in.sgy`, under a config of these sections."""
    write_config("opened.yaml", **sections)
    return vspsep_cli.open_survey(*names or ["in.sgy"], config="opened.yaml" if sections else None)


def assert_same_gather(found, expected, tolerance=1e-6):
    assert set(found.components) == set(expected.components)
    assert (found.interval, found.start) == (expected.interval, expected.start)
    np.testing.assert_allclose(found.depths, expected.depths, atol=0.006)
    for name, traces in expected.components.items():
        np.testing.assert_allclose(found[name].samples, traces.samples, atol=tolerance)
