"""Against the exact plane-wave response below the receiver."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.fidelity.reflectivity import ELEMENTS, element_decibels
from benchmarks.scoring import decibels
from benchmarks.surveys import modelled
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.modelling.imperfections import noisy
from vspsep_cli.methods.reflectivity.results import Reflectivity, recover_reflectivity
from vspsep_cli.methods.reflectivity.settings import ReflectivitySettings
from vspsep_cli.methods.reflectivity.walkaways import Walkaway
from vspsep_cli.signal.wavelets import Ricker

EARTH = VelocityModel.of([0, 80, 300, 720, 900], [1500, 1900, 2300, 2750, 2400], [0, 1050, 1350, 1650, 1400])
DEPTH, FORCES = 520.0, ("vertical-force", "horizontal-force")
EVEN = np.arange(0.0, 1001, 25)

pytestmark = pytest.mark.filterwarnings("error::vspsep_cli.errors.VspsepWarning")


@cache
def survey(kind, offsets=tuple(EVEN)):
    depths, source_depth = DEPTH + 15 * np.arange(-2, 3), 5.0 if kind == "airgun" else 80.0
    return modelled(EARTH, kind, source_depth, depths, offsets, 14.0, samples=320, interval=0.008, delay=0.12)


@pytest.fixture(scope="module")
def surveys():
    return {kind: survey(kind) for kind in (*FORCES, "airgun")}


def recovered_from(walkaways, earth=EARTH, **settings):
    chosen = ReflectivitySettings(depth=DEPTH, **settings)
    return recover_reflectivity(walkaways, chosen, earth=earth, wavelet=Ricker(14.0)).recovery


def recovered(gathers, earth=EARTH, **settings):
    return recovered_from([Walkaway.from_array(kind, gather) for kind, gather in gathers.items()], earth, **settings)


@pytest.fixture(scope="module")
def both(surveys):
    return recovered({kind: surveys[kind].line("total") for kind in FORCES})


def scores(recovery, surveys):
    return np.array(list(element_decibels(recovery, surveys["airgun"]).values()))


def test_two_forces_give_all_four(both, surveys):
    assert (scores(both, surveys) > [28, 22, 22, 18]).all()


def test_the_published_division(surveys):
    recovery = recovered({kind: surveys[kind].line("total") for kind in FORCES}, method="division")
    assert (scores(recovery, surveys) > [18, 17, 10, 13]).all()


def test_one_airgun_gives_the_reflections_of_p(surveys):
    assert (scores(recovered({"airgun": surveys["airgun"].line("total")}), surveys)[:2] > [25, 15]).all()


def test_fields_separated_beforehand(surveys):
    walkaways = [Walkaway.separated(kind, surveys[kind].line("down"), surveys[kind].line("up")) for kind in FORCES]
    assert (scores(recovered_from(walkaways), surveys) > [28, 22, 22, 18]).all()


def real_walkaway(case, kind):
    random = np.random.default_rng(FORCES.index(kind))
    if case == "uneven, different for each source, and on both sides":
        offsets = np.sort(np.abs(EVEN + random.uniform(-11, 11, len(EVEN)))) * (-1) ** np.arange(len(EVEN))
        return survey(kind, tuple(offsets)).line("total")
    gather = survey(kind).line("total")
    if case == "noisy":
        return noisy(gather, 0.03, Ricker(14.0), random)
    shot = gather.stations.record - 1
    if case == "no zero offset":
        return gather.select(shot >= 4)
    fired = ~np.isin(shot, [9, 10, 11, 35])
    return gather.map(lambda traces: traces.of(traces.samples * fired[:, None])).select(~np.isin(shot, [3, 20, 27, 28]))


@pytest.mark.parametrize(
    "case", ["uneven, different for each source, and on both sides", "missing or zeroed", "no zero offset", "noisy"]
)
def test_real_walkaways(case, surveys):
    recovery = recovered({kind: real_walkaway(case, kind) for kind in FORCES})
    assert (scores(recovery, surveys) > [20, 17, 17, 15]).all()


def test_the_earth_below_need_not_be_known(surveys):
    above = VelocityModel.of(EARTH.top[:3], EARTH.vp[:3], EARTH.vs[:3])
    recovery = recovered({kind: surveys[kind].line("total") for kind in FORCES}, above)
    assert (scores(recovery, surveys) > [22, 17, 17, 15]).all()


def test_nothing_swells_at_the_end_of_the_record(both):
    traces = both.tau_p(np.arange(0, 3e-4, 1e-5))
    assert np.abs(traces[..., -60:]).max() < 0.1 * np.abs(traces).max()


def test_the_upgoing_waves_are_rebuilt(both, surveys):
    results = Reflectivity(both, None)
    for mode in "ps":
        truth = np.vstack([surveys[kind].array(f"{mode}_up", mode)[:, 2] for kind in FORCES])
        assert decibels(results.rebuilt[mode].samples, truth) > 13
    assert np.median(results.misfit.columns["misfit"]) < 0.12


def test_in_offset_a_reflection_is_its_coefficient_over_its_path(both):
    path, impedance = 2 * (EARTH.top[3] - DEPTH), EARTH.vp * EARTH.density_at(EARTH.top)
    coefficient = np.diff(impedance)[2] / impedance[2:4].sum()
    trace = both.wavefields(np.zeros(1))[*ELEMENTS["P to P"], 0]
    assert 0.008 * np.argmax(trace) == pytest.approx(path / EARTH.vp[2], abs=0.004)
    assert trace.max() == pytest.approx(coefficient / path, rel=0.1)
    assert np.abs(trace[:14]).max() < 0.1 * trace.max()


def test_the_reflection_operator_passes_the_dot_test(both):
    reflection, random = both.inversion.reflection, np.random.default_rng(0)
    strengths = random.standard_normal(both.inversion.strengths.shape).astype(np.float32)
    waves = (random.standard_normal((*reflection.down.shape, 2)) @ [1, 1j]).astype(np.complex64)
    waves[:, :, 0] = 0
    forward, adjoint = np.vdot(reflection.forward(strengths), waves).real, np.vdot(strengths, reflection.adjoint(waves))
    assert forward == pytest.approx(adjoint, rel=1e-3)


def test_slownesses_at_which_nothing_travels_are_zero(both):
    traces = both.tau_p(np.array([5e-4]))
    assert not traces[0].any()
    assert traces[1, 1].any()


@pytest.mark.parametrize(
    ("kinds", "every", "words"),
    [(("airgun", "vertical-force"), 1, "too alike"), (FORCES[1:], 1, "more S than P"), (FORCES[:1], 4, "alias")],
)
def test_warnings(surveys, kinds, every, words):
    """One level of separated fields is enough for these, and is quick."""
    lines = {
        kind: [surveys[kind].receiver_gather(part).select(slice(None, None, every)) for part in ("down", "up")]
        for kind in kinds
    }
    with pytest.warns(VspsepWarning, match=words):
        recovered_from([Walkaway.separated(kind, *parts) for kind, parts in lines.items()], method="division")


def test_swapped_fields_get_a_warning(surveys):
    swapped = Walkaway.separated("airgun", *map(surveys["airgun"].receiver_gather, ("up", "down")))
    with pytest.warns(VspsepWarning) as caught:
        recovered_from([swapped], method="division")
    assert any("order of DOWN and UP" in str(each.message) for each in caught)


def test_too_little_is_refused(surveys):
    line = surveys["airgun"].line("total")
    with pytest.raises(DataError, match="too few levels"):
        Walkaway.from_array("airgun", line.select(line.depths < DEPTH))
    with pytest.raises(DataError, match="5 different offset"):
        Walkaway.from_array("airgun", line.select(line.stations.record <= 5))
    with pytest.raises(DataError, match="same shots"):
        Walkaway.separated("airgun", line, line.select(line.stations.record > 1))


def test_a_deviated_array_is_refused_with_what_can_work(surveys):
    line = surveys["airgun"].line("total")
    leaning = replace(line, stations=replace(line.stations, inclination=np.full(len(line.stations), 30.0)))
    with pytest.raises(DataError, match=r"leans 30°.*vspsep separate.*`separated=`"):
        Walkaway.from_array("airgun", leaning)
