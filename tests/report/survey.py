"""A small zero-offset survey over one reflector, which a whole job takes a second to run on."""

import numpy as np

from tests.files import as_segy
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 300 + 15.0 * np.arange(24)
VELOCITY, REFLECTOR, COEFFICIENT = 2500.0, 700.0, 0.2


def one_reflector(offset=20.0, record=1, samples=400):
    times = 0.002 * np.arange(samples)

    def wave(path):
        distance = np.hypot(path, offset)[:, None]
        return 300 / distance * Ricker(30).at(times - distance / VELOCITY)

    noise = np.random.default_rng(record).normal(0, 2e-4, (len(DEPTHS), samples))
    z = wave(DEPTHS) - COEFFICIENT * wave(2 * REFLECTOR - DEPTHS) + noise
    return as_segy(Gather.of({"z": z}, Stations.in_well(DEPTHS, offset=offset, record=record, well=(5e3, 7e3)), 0.002))
