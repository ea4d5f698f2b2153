import numpy as np
import pytest

from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.seabed.triple_mask import P_DOWN, P_UP, S_UP, mask_modes
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

PULSE = np.array([1.0, -2.0, 0.5])


def station(offset=300.0, **components):
    return Gather.of(
        {name: [trace] for name, trace in components.items()}, Stations.in_well([90], offset=offset), 0.004
    )


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_each_plane_wave_goes_to_its_own_mode(scale):
    sine, cosine = np.sin(np.radians([150, 160, 25])), np.cos(np.radians([150, 160, 25]))
    r, z = np.array([sine[0], cosine[1], sine[2]]), np.array([cosine[0], -sine[1], cosine[2]])
    pressure = z * [-1, -1, 1]  # what the sea bed pushes up compresses the water
    traces = {name: scale * np.kron(size, PULSE) for name, size in {"z": z, "r": r, "hydrophone": pressure}.items()}
    modes = mask_modes(station(**traces))
    assert modes.masks["z"].samples[0].tolist() == np.repeat([P_UP, S_UP, P_DOWN], 3).tolist()
    for index, part in enumerate((modes.p_up, modes.s_up, modes.p_down)):
        assert np.flatnonzero(part["r"].samples).tolist() == list(range(3 * index, 3 * index + 3))


def test_the_modes_sum_to_every_component_zeros_included():
    names = ("z", "r", "t", "hydrophone")
    gather = station(**dict(zip(names, np.random.default_rng(0).integers(-1, 2, (4, 400)) * 0.3, strict=True)))
    modes = mask_modes(gather)
    for name in names:
        assert np.array_equal((modes.p_up + modes.s_up + modes.p_down)[name].samples, gather[name].samples)


@pytest.mark.filterwarnings("ignore:the hydrophone and z")  # the pulse comes from below
def test_at_zero_offset_a_silent_r_leaves_p_waves():
    modes = mask_modes(station(0.0, z=-PULSE, r=0 * PULSE, hydrophone=PULSE))
    assert np.array_equal(modes.p_up["hydrophone"].samples[0], PULSE)


def test_a_dead_sensor_kills_its_station():
    with pytest.warns(VspsepWarning, match="dead component"):
        modes = mask_modes(station(z=PULSE, r=0 * PULSE, t=PULSE, hydrophone=PULSE))
    assert not any(traces.samples.any() for traces in (modes.p_up + modes.s_up + modes.p_down).components.values())


def test_needs_the_hydrophone():
    with pytest.raises(DataError, match="no hydrophone"):
        mask_modes(station(z=PULSE, r=PULSE))
