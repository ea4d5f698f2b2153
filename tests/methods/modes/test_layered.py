"""Plane waves in layers against the laws that they obey, and the refinement against the rock that made the data."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.modes.layered.earths import earth_between
from vspsep_cli.methods.modes.layered.fields import Fields, Signal
from vspsep_cli.methods.modes.layered.plane_waves import SIGNS, PlaneWaves
from vspsep_cli.methods.modes.layered.refinement import likeliest, refine
from vspsep_cli.methods.modes.layered.scattering import CHANGES, sensitivities
from vspsep_cli.methods.modes.layered.stationary import matrices
from vspsep_cli.methods.modes.layered.waves import Receivers

BEDS = VelocityModel.of([500, 537, 581, 642], [2500, 2700, 2450, 2650], [1400, 1510, 1370, 1490])
DEPTHS = 500 + 12.0 * np.arange(16)
RECEIVERS = Receivers(DEPTHS, 400 + 0.5 * (DEPTHS - 500))
EARTH, UNIFORM = (earth_between(BEDS, DEPTHS, tops) for tops in (BEDS.top, np.empty(0)))
FREQUENCIES = 1.5 * np.arange(48)
SIGNAL = Signal.of((FREQUENCIES / 30) ** 4 * np.exp(-2 * (FREQUENCIES / 30) ** 2), 1.5)


@pytest.mark.parametrize("direction", [DOWN, UP])
@pytest.mark.parametrize("mode", [0, 1])
def test_a_carried_wave_is_the_one_that_the_propagator_matrices_give(direction, mode):
    """Including at a slowness that is past the critical angle of P in some layers. It also keeps its energy flux."""
    planes, depths = PlaneWaves(EARTH, np.array([1e-4, 3.85e-4])), np.array([500.0, 537, 560, 680])
    found = np.empty((2, 4, 4, 32), np.complex64)
    planes.carry(direction, np.full(2, mode), depths, np.zeros((2, 4)), np.ones(2), found)

    entry, leaving = (0, -1) if direction == DOWN else (-1, 0)
    np.testing.assert_allclose(
        found[:, entry, direction::2], np.eye(2)[mode, :, None] + np.zeros((2, 2, 32)), atol=1e-6
    )
    assert np.abs(found[:, leaving, 1 - direction :: 2]).max() < 1e-6
    for wave in range(2):
        amplitudes = found[wave, 0].astype(complex)
        for layer, thickness in enumerate(np.diff(EARTH.top, append=680)):
            if layer:
                above, below = planes.states[wave, layer - 1 : layer + 1].swapaxes(1, 2)
                amplitudes = np.linalg.solve(below, above @ amplitudes)
            vertical = planes.vertical[wave, layer].repeat(2) * SIGNS
            amplitudes *= np.exp(-2j * np.pi * thickness * np.outer(vertical, np.arange(32)))
        np.testing.assert_allclose(found[wave, -1], amplitudes, atol=2e-3)

    states = np.einsum("wdkf,wdkc->wdcf", found, planes.states[:, EARTH.layer_at(depths)])
    flux = np.sum(states[:, :, :2].conj() * states[:, :, 2:], axis=2).real
    assert np.ptp(flux, axis=1).max() < 1e-4 * np.abs(flux).max()


def test_a_vertical_wave_reflects_by_the_contrast_of_impedance():
    found = np.empty((1, 2, 4, 16), np.complex64)
    PlaneWaves(EARTH, np.zeros(1)).carry(DOWN, np.zeros(1, int), DEPTHS[[0, 5]], np.zeros((1, 2)), np.ones(1), found)
    upper, lower = (EARTH.vp * EARTH.density)[:2]
    echo = (lower - upper) / (lower + upper) * np.exp(-2j * np.pi * np.arange(16) * 2 * 37 / 2500)
    np.testing.assert_allclose(found[0, 0, 1], echo, atol=1e-5)


@pytest.mark.parametrize("change", range(len(CHANGES)))
def test_sensitivities_match_a_small_change_of_one_layer(change):
    earth = earth_between(UNIFORM, DEPTHS, np.array([586.0, 589.0]))
    fields = Fields.of(earth, RECEIVERS, SIGNAL)
    fields = replace(fields, waves=fields.waves[(fields.waves.slowness < 2.5e-4) & (fields.waves.stretch == 1)])
    spectra = np.ones((len(fields.waves), 48), np.complex64) * (np.arange(len(fields.waves)) % 3 == 0)[:, None]

    def recorded(fields, undelayed):
        """With each wave timed from where it enters, so that the change does not move its reference."""
        entering = np.where(fields.waves.direction == DOWN, 0, -1), 2 * fields.waves.mode + fields.waves.direction
        first, usual = (each.amplitudes[np.arange(len(spectra)), *entering] for each in (fields, undelayed))
        return np.einsum("wlkf,wlkc,wf->flc", fields.amplitudes, fields.motions, spectra * usual / first).reshape(
            48, -1
        )

    vp, vs, density = np.stack([earth.vp, earth.vs, earth.density]) * np.exp(np.outer(CHANGES[change], [0, 0.01, 0]))
    changed = replace(fields, earth=VelocityModel(earth.top, vp, vs, density))
    slope = (recorded(changed, fields) - recorded(fields, fields)) / 0.01
    assert np.linalg.norm(sensitivities(fields, spectra)[:, :, change, 1] - slope) < 0.1 * np.linalg.norm(slope)


@pytest.fixture(scope="module")
def spectra():
    """Of a downgoing P and S in the beds."""
    fields = Fields.of(EARTH, RECEIVERS, SIGNAL)
    waves = fields.waves
    chosen = [np.argmin(np.abs(waves.slowness - 2e-4) + waves.direction + (waves.mode != mode)) for mode in (0, 1)]
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((48, 2, 1)))
    return (matrices(fields)[..., chosen] @ phases)[..., 0].T.reshape(16, 2, 48).astype(np.complex64)


NO_NOISE = np.zeros((16, 1, 48), np.float32)


def test_the_data_choose_between_earths(spectra):
    assert likeliest([UNIFORM, EARTH], RECEIVERS, SIGNAL, spectra, NO_NOISE).earth is EARTH


def test_beds_gains_and_statics_are_found_from_one_wrong_layer(spectra):
    gains, statics = np.random.default_rng(1).standard_normal((2, 16)) * [[0.1], [0.0004]]
    rough = spectra * np.exp(gains[:, None] - 2j * np.pi * np.outer(statics, FREQUENCIES))[:, None]
    start = replace(UNIFORM, vs=0.85 * UNIFORM.vs)
    found = refine(Fields.of(start, RECEIVERS, SIGNAL), rough.astype(np.complex64), NO_NOISE, 8)
    assert np.median(np.abs(found.fields.earth.vs_at(DEPTHS) / BEDS.vs_at(DEPTHS) - 1)) < 0.015
    for estimate, truth in ((found.log_gains, gains), (found.statics, statics)):
        assert decibels(np.diff(estimate), np.diff(truth)) > 15
