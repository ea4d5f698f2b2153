"""`fk-separate` and `fxi-radon`, against plane waves and the modeller's exact fields."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.spoilers import coarse, gapped, rough
from benchmarks.surveys import modelled, zero_offset_survey
from tests.pulses import gather_of, pulses
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import TooFewLevelsError, VspsepWarning
from vspsep_cli.methods.updown import fk
from vspsep_cli.methods.updown.fans import DOWNGOING, UPGOING, Fan
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.settings import FxiSettings

DEPTHS = 500 + 6.0 * np.arange(70)


@pytest.fixture(params=[fk, fxi], ids=["fk", "fxi"])
def split(request):
    return request.param.split_directions


@pytest.fixture(scope="module")
def shot():
    return zero_offset_survey(2, components=("z",)).shot


def plane_waves(depths=DEPTHS):
    """Down, up, and a tube wave."""
    along = depths - depths[0]
    return pulses(0.1 + along / 3000), 0.2 * pulses(0.45 - along / 3000), 0.5 * pulses(0.3 + along / 1400)


def upgoing_score(split, shot, **options):
    return decibels(split(shot.recorded, FxiSettings(**options)).up["z"].samples, shot.up["z"].samples)


def test_a_modelled_survey(split, shot):
    parts = split(shot.recorded)
    assert decibels(parts.up["z"].samples, shot.up["z"].samples) > 17
    assert decibels(parts.down["z"].samples, shot.down["z"].samples) > 33
    assert decibels((parts.up + parts.down + parts.residual)["z"].samples, shot.recorded["z"].samples) > 120


def test_missing_levels(split, shot):
    assert upgoing_score(split, gapped(coarse(shot, 2), 0.25)) > 12


def test_the_levels_own_errors_are_set_aside_and_put_back(split, shot):
    spoiled = rough(shot)
    assert upgoing_score(split, spoiled) > max(15, upgoing_score(split, spoiled, align=False) + 5)


@pytest.mark.parametrize("fault", ["bias", "reversed"])
def test_faults_of_the_recorder_spoil_nothing(split, shot, fault):
    levels = np.arange(len(shot.recorded.depths))[:, None]
    recorded, signs = shot.recorded["z"].samples, np.where(np.isin(levels, [0, 50, 51, 140]), -1, 1)
    if fault == "bias":
        recorded, signs = recorded + 0.05 * recorded.max() * np.sin(levels**2), 1
    found = split(shot.recorded.map(lambda traces: traces.with_samples(signs * recorded))).up["z"].samples
    assert decibels(found, signs * shot.up["z"].samples) > 17


def test_pooled_weights_see_through_aliasing(shot):
    aliased = coarse(shot, 6)
    published = upgoing_score(fxi.split_directions, aliased, method="liu")
    assert upgoing_score(fxi.split_directions, aliased) > max(8, published + 5)


def test_the_published_forms_agree(shot):
    liu, tau_p = (upgoing_score(fxi.split_directions, shot, method=name) for name in ("liu", "tau-p"))
    assert min(liu, tau_p) > 15
    assert abs(liu - tau_p) < 2


@pytest.mark.parametrize("layout", ["even", "uneven", "repeated"])
def test_plane_waves_on_their_true_depths(split, layout):
    jitter = np.random.default_rng(0).uniform(-2.5, 2.5, len(DEPTHS))
    depths = {"even": DEPTHS, "uneven": DEPTHS + jitter, "repeated": np.sort(np.r_[DEPTHS, DEPTHS[::5]])}[layout]
    down, up, _ = plane_waves(depths)
    assert decibels(split(gather_of(depths, z=down + up)).up["z"].samples, up) > 25


def test_a_fan_keeps_its_velocities(split):
    down, up, tube = plane_waves()
    gather = gather_of(DEPTHS, z=down + up + tube)
    assert decibels(split(gather, FxiSettings(keep=(1100, 1900))).fan["z"].samples, tube) > 20
    assert decibels(split(gather, FxiSettings(keep=(1900, -1900))).fan["z"].samples, down + up) > 20


def test_a_flat_event_is_shared_equally(split):
    flat = pulses(np.full(len(DEPTHS), 0.3))
    parts = split(gather_of(DEPTHS, z=flat))
    assert decibels(parts.up["z"].samples, parts.down["z"].samples) > 15


def test_up_and_down_share_out_every_cell():
    cells = np.linspace(-0.1, 0.1, 41)[:, None], np.arange(0.0, 50), 0.005
    np.testing.assert_allclose(UPGOING.shares(*cells) + DOWNGOING.shares(*cells), 1, atol=1e-6)
    np.testing.assert_allclose(
        Fan(1500, 3000).shares(*cells) + Fan(3000, np.inf).shares(*cells), Fan(1500, np.inf).shares(*cells), atol=1e-6
    )


def test_dead_levels_join_no_fit_and_stay_dead(split):
    down, up, _ = plane_waves()
    recorded, live = down + up, ~np.isin(np.arange(len(DEPTHS)), [0, 20, 21, 45])
    recorded[~live], recorded[45, 7] = 3.0, np.nan
    found = split(gather_of(DEPTHS, z=recorded)).up["z"].samples
    assert not found[~live].any()
    assert decibels(found[live], up[live]) > 25


def test_each_component_is_split_on_its_own(split):
    down, up, tube = plane_waves()
    nearly_dead = tube * (np.arange(len(DEPTHS)) < 2)[:, None]
    with pytest.warns(VspsepWarning, match="t has only 2 live"):
        parts = split(gather_of(DEPTHS, z=down + up, r=1e6 * tube, t=nearly_dead))
    np.testing.assert_array_equal(parts.up["z"].samples, split(gather_of(DEPTHS, z=down + up)).up["z"].samples)
    np.testing.assert_allclose(parts.residual["t"].samples, nearly_dead, atol=1e-7)


def test_a_fibres_dense_levels(split):
    depths = 500 + 0.5 * np.arange(900)
    down, up, _ = plane_waves(depths)
    gather = gather_of(depths, z=down + up)
    with allow_threads(3):
        threaded = split(gather).up["z"].samples
    assert decibels(threaded, up) > 20
    np.testing.assert_array_equal(threaded, split(gather).up["z"].samples)


def test_a_record_that_ends_as_the_first_wave_arrives(split):
    earth, depths = VelocityModel.of(0, 1900, 1000), 800 + 15 * np.arange(12)
    gather = modelled(earth, "explosion", 5, depths, [900], 40, samples=1264, interval=0.0005).shot.total
    assert np.abs(split(gather).up["z"].samples).max() < 2 * np.abs(gather["z"].samples).max()


def test_too_few_levels_are_refused(split):
    with pytest.raises(TooFewLevelsError, match="3 live"):
        split(gather_of(DEPTHS[:3], z=plane_waves(DEPTHS[:3])[0]))


@pytest.mark.parametrize("method", ["pooled", "liu", "tau-p"])
def test_the_spectrum_lies_along_the_waves_slowness(method):
    panel = fxi.spectrum(gather_of(DEPTHS, z=plane_waves()[0]), FxiSettings(method=method))
    columns = np.rint(np.array([20, 30, 45]) / panel.interval).astype(int)
    peaks = panel.positions[np.argmax(panel.components["z"][:, columns], axis=0)]
    np.testing.assert_allclose(peaks, columns * panel.interval / 3000, atol=np.diff(panel.positions)[0])
