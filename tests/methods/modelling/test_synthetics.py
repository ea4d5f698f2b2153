import numpy as np
import pytest
from scipy import fft

from benchmarks.earths import blocky_earth, thin_earth
from benchmarks.scoring import decibels
from benchmarks.surveys import modelled
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError, VspsepWarning
from vspsep_cli.methods.modelling import responses
from vspsep_cli.methods.modelling.synthetics import Experiment
from vspsep_cli.signal.wavelets import Ormsby, Ricker, SampledWavelet
from vspsep_cli.survey.config.model import ModelSettings, Source
from vspsep_cli.survey.config.monitor import Monitor

VP, VS, DENSITY = 2500.0, 1400.0, 2200.0
ROCK = VelocityModel.of(0, VP, VS, DENSITY)
WATER = VelocityModel.of(0, 1500, 0, 1000)
SEA = blocky_earth(3, water=80.0)
CLOCK = {"interval": 0.002, "samples": 300, "start": -0.06}
TIMES = -0.06 + 0.002 * np.arange(300)
PEAK = 25.0


def filtered(response, wavelet=None):
    """The wavelet through a closed form in the Laplace variable, on a period long enough to need no damping."""
    s = 2j * np.pi * np.maximum(fft.rfftfreq(8192, 0.002), 1e-3)
    spectrum = (wavelet or Ricker(PEAK)).spectrum(8192, 0.002, delay=0.06)
    return fft.irfft(response(s) * spectrum)[..., : len(TIMES)]


def whole_space(kind, r, z):
    """Stokes's solution: r, z, and the P and S amplitudes that divergence and curl give."""
    distance = np.hypot(r, z)
    ray = np.array([[r], [z]]) / distance

    def response(s):
        p, q = (np.exp(-s * distance / speed) / distance for speed in (VP, VS))
        near_p, near_s = VP / (s * distance), VS / (s * distance)
        if kind == "explosion":
            return np.vstack([ray * p * (1 + near_p), p, 0 * p])
        force = np.array([[0], [1]] if kind == "vertical-force" else [[1], [0]])
        along, normal = np.sum(ray * force), np.sum(ray[::-1] * [[1], [-1]] * force)
        q = q * (VP / VS) ** 2
        near = p * near_p * (1 + near_p) - q * near_s * (1 + near_s)
        motion = ray * along * p + (force - ray * along) * q + (3 * ray * along - force) * near
        return np.vstack([motion, along * p * (1 + near_p), normal * q * (1 + near_s)])

    return filtered(response)


def four_fields(shot):
    gathers = ((shot.total, "r"), (shot.total, "z"), (shot.p, "p"), (shot.s, "s"))
    return np.stack([gather[name].samples for gather, name in gathers], axis=1)


@pytest.mark.parametrize("kind", ["explosion", "vertical-force", "horizontal-force"])
@pytest.mark.parametrize(
    ("depths", "offset"),
    [((100, 460, 750), 0), ((100, 460, 750), 310), ((400, 400.5), 60), ((395, 406), 0)],
    ids=["on the axis", "at an offset", "level with the source", "beside the source"],
)
def test_whole_space(kind, depths, offset):
    shot = modelled(ROCK, kind, 400, depths, [offset], PEAK, free_surface=False, **CLOCK).shot
    for depth, found in zip(depths, four_fields(shot), strict=True):
        assert decibels(found, whole_space(kind, offset, depth - 400)) > 58


def test_the_direct_wave_goes_up_above_the_source_and_down_below_it():
    shot = modelled(ROCK, "vertical-force", 400, [200, 600], [150], PEAK, free_surface=False, **CLOCK).shot
    assert not shot.down["z"].samples[0].any()
    assert not shot.up["z"].samples[1].any()
    assert shot.up["z"].live.all()


@pytest.mark.parametrize(
    "wavelet",
    [Ricker(PEAK), Ormsby((5, 12, 180, 250)), SampledWavelet(np.hanning(21) * np.sin(0.5 * np.arange(21)), 0.002)],
    ids=["Ricker", "Ormsby up to Nyquist", "sampled"],
)
def test_pressure_under_the_sea_surface_is_the_source_less_its_image(wavelet):
    settings = ModelSettings(source=Source("airgun", 9), depths=[130], offsets=[200], wavelet="", **CLOCK)
    shot = next(Experiment.of(WATER, settings, wavelet).shots())
    direct, ghost = np.hypot(200, [121, 139])
    truth = filtered(lambda s: np.exp(-s * direct / 1500) / direct - np.exp(-s * ghost / 1500) / ghost, wavelet)
    assert decibels(shot.total["hydrophone"].samples[0], 1.5e6 * truth) > 55


@pytest.mark.parametrize(("earth", "shallow"), [(SEA, 80), (thin_earth(2), 0)], ids=["sea bed", "thin layers"])
def test_source_and_receiver_can_change_places(earth, shallow):
    def response(kind, component, source, receiver):
        shot = modelled(earth, kind, source, [receiver], [240], PEAK, **CLOCK).shot
        return shot.total[component].samples / (earth.density_at(source) * earth.vp_at(source) ** 2)

    def reciprocal(kind, component, other_kind, other_component, sign):
        there, back = response(kind, component, shallow, 430), response(other_kind, other_component, 430, shallow)
        return decibels(there, sign * back) > 60

    assert reciprocal("vertical-force", "z", "vertical-force", "z", 1)
    assert reciprocal("horizontal-force", "r", "horizontal-force", "r", 1)
    assert reciprocal("vertical-force", "r", "horizontal-force", "z", -1)


def test_on_the_axis_a_horizontal_force_reflects_as_s_impedance_says():
    """Half of this motion is SH. The first correction to ray theory is out of phase, and drops out."""
    earth = VelocityModel.of([0, 400], [VP, 2900], [VS, 1800], [DENSITY, 2400])
    shot = modelled(earth, "horizontal-force", 0, [300], [0], 60, free_surface=False, **CLOCK).shot
    coefficient = (VS * DENSITY - 1800 * 2400) / (VS * DENSITY + 1800 * 2400)
    ray_theory = coefficient * (VP / VS) ** 2 / 500 * Ricker(60).at(TIMES - 500 / VS)
    assert shot.up["r"].samples[0] @ ray_theory == pytest.approx(ray_theory @ ray_theory, rel=0.01)


def test_vertical_motion_is_continuous_at_the_sea_bed_and_hydrophones_end_there():
    total = modelled(SEA, "airgun", 6, [79.999, 80, 200], [170], PEAK, **CLOCK).shot.total
    assert decibels(total["z"].samples[0], total["z"].samples[1]) > 60
    assert decibels(total["hydrophone"].samples[0], total["hydrophone"].samples[1]) > 60
    assert total["hydrophone"].live.tolist() == [True, True, False]


def test_a_short_record_is_the_start_of_a_long_one():
    layout = (blocky_earth(1), "explosion", 12, [300, 500], [0], PEAK)
    short, long = modelled(*layout, **CLOCK).shot, modelled(*layout, **CLOCK | {"samples": 900}).shot
    assert decibels(short.up["z"].samples, long.up["z"].samples[:, :300]) > 60
    assert decibels((short.up + short.down)["z"].samples, short.total["z"].samples) > 70


def test_threads_change_no_sample_and_batches_no_more_than_rounding(monkeypatch):
    layout = (SEA, "airgun", 6, [300, 320], [0, 100, 200], PEAK)
    alone = modelled(*layout, **CLOCK).array("total", "z")
    with allow_threads(3):
        assert np.array_equal(modelled(*layout, **CLOCK).array("total", "z"), alone)
    monkeypatch.setattr(responses, "_BATCH_BYTES", 1)
    assert decibels(modelled(*layout, **CLOCK).array("total", "z"), alone) > 65


def test_a_receiver_on_the_source_is_finite_with_a_warning():
    with pytest.warns(VspsepWarning, match="of the source"):
        shot = modelled(ROCK, "vertical-force", 0, [0, 200], [0], PEAK, **CLOCK).shot
    far = modelled(ROCK, "vertical-force", 0, [200], [0], PEAK, **CLOCK).shot
    assert shot.total["z"].live.all()
    assert decibels(shot.total["z"].samples[1:], far.total["z"].samples) > 60


@pytest.mark.parametrize("tool", ["clamped", "spinning"])
def test_the_horizontals_turn_with_the_tool(tool):
    shots = modelled(ROCK, "explosion", 10, [200, 300], [150, -150], PEAK, tool=tool, azimuth=30, **CLOCK).shots
    for shot in shots:
        turn = np.radians(shot.total.stations.azimuth - shot.tool_azimuths)[:, None]
        radial = shot.recorded["h1"].samples * np.cos(turn) + shot.recorded["h2"].samples * np.sin(turn)
        assert decibels(radial, shot.total["r"].samples) > 100
    assert np.array_equal(shots[0].tool_azimuths, shots[1].tool_azimuths) == (tool == "clamped")


def test_repeated_shots_differ_by_noise_of_the_size_asked_for():
    first, second = modelled(ROCK, "vertical-force", 0, [200, 300], [0], PEAK, noise=0.1, repeats=2, **CLOCK).shots
    assert (first.record, second.record) == (1, 2)
    assert decibels(first.recorded["z"].samples, first.total["z"].samples) == pytest.approx(20, abs=0.01)
    assert decibels(first.recorded["z"].samples, second.recorded["z"].samples) == pytest.approx(17, abs=1)


def test_the_monitor_hears_what_a_hydrophone_beside_the_gun_would():
    settings = ModelSettings(source=Source("airgun", 20), depths=[15], wavelet="", bubble=0.4, **CLOCK)
    shot = next(Experiment.of(WATER, settings, Ricker(PEAK), Monitor(5, 35)).shots())
    assert decibels(shot.monitor["hydrophone"].samples, shot.total["hydrophone"].samples) > 58


@pytest.mark.parametrize(
    ("earth", "kind", "depth", "changes", "cause"),
    [
        (ROCK, "airgun", 5, {}, "needs water"),
        (SEA, "vertical-force", 5, {}, "needs rock"),
        (SEA, "airgun", 0, {}, "cancelled by its ghost"),
        (ROCK, "explosion", 5, {"bubble": 0.3}, "only an airgun"),
        (ROCK, "explosion", 5, {"components": ("z",), "tool": "clamped"}, "needs `r`"),
        (SEA, "airgun", 5, {"components": ("hydrophone",)}, "no level is in the water"),
        (ROCK, "explosion", 5, {"delay": 100}, "in seconds"),
        (ROCK, "explosion", 5, {"azimuth": np.nan}, "finite"),
        (ROCK, "explosion", 5, {"interval": 0.02}, "Nyquist"),
        (VelocityModel.of(0, 2000), "explosion", 5, {}, "needs `vs`"),
    ],
)
def test_refusals(earth, kind, depth, changes, cause):
    with pytest.raises(SettingsError, match=cause):
        modelled(earth, kind, depth, [200], [0], PEAK, **CLOCK | changes)
