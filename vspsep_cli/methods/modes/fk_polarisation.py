"""P from S by their polarisation at each frequency and wavenumber (Devaney and Oristaglio, 1986; Dankbaar, 1987).

On coarse levels several plane waves alias into one cell of the spectrum, more than r and z can tell apart. They share
it by the power that their directions carry at all frequencies together. A cell with one P and one S gets the
published filter, the inverse of their two polarisations.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.diagnostics import method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import Zone, find_zones
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.polarisation import p_polarisation, s_polarisation
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.referee import judge
from vspsep_cli.methods.modes.scores import EVERY_OUTPUT, by_output
from vspsep_cli.methods.parts import Modes
from vspsep_cli.methods.updown.wavenumbers import DepthTransform
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.spectra import mean_frequency
from vspsep_cli.survey.gather import Gather

_FEWEST_LEVELS = 5  # that can be predicted past their ends
_GATE_PERIODS = 24.0  # the length of a time gate
_GATES_AT_ONCE = 4  # a thread's piece of work
_MOST_FOLDS = 6  # of the wavenumber axis; nothing can be told of a wave that aliases more often
_DIRECTIONS = 64  # bins of cos ψ for each mode; the first half travel up
_FIRST_GUESS = np.tile(np.repeat(np.array([0.1, 1.0], np.float32), _DIRECTIONS // 2), 2)  # upgoing waves are the weaker
_REWEIGHTINGS = 2  # times that each direction's power is learnt again
_LEAST_POWER = 0.01  # of the mean over directions
_STABILISER = 3e-3  # of a cell's expected power
_LEAKAGE = 0.3  # cycles over a zone: how far its ends smear a wave past the wavenumbers that its velocity allows


@method
def split_modes(gather: Gather, *, velocities: VelocityModel, judged: Collection[str] = EVERY_OUTPUT) -> Modes:
    """P and S going up and down, zone by zone."""
    motion = Motion.of(gather, fewest=_FEWEST_LEVELS)
    gate = _gate_length(motion.samples, gather.interval)
    waves = []
    for zone in find_zones(motion.depths, velocities, fewest=_FEWEST_LEVELS):
        levels = _widened(zone.levels, len(motion.depths))
        split = _split_zone(motion.samples[levels], motion.depths[levels], zone, gather.interval, gate)
        waves.append(split[zone.levels.start - levels.start : zone.levels.stop - levels.start])
    joined, recording = np.concatenate(waves), Recording.of(motion, velocities)
    judge(by_output(joined), motion, recording, velocities, method="fk-separate", judged=judged)
    return motion.as_modes(joined)


def _widened(levels: slice, count: int) -> slice:
    """A zone too short to transform borrows levels from both sides."""
    size = max(levels.stop - levels.start, _FEWEST_LEVELS)
    first = min(max((levels.start + levels.stop - size) // 2, 0), count - size)
    return slice(first, first + size)


def _gate_length(samples: Floats, interval: float) -> int:
    """An even number of samples. A gate holds fewer events than a record, so their directions stand out."""
    band, spectra = Band.of(samples, interval)
    power = np.square(np.abs(spectra)).sum(axis=(0, 1))[1:]
    period = 1 / mean_frequency(band.frequencies[1:], power)
    return 2 * min(round(_GATE_PERIODS * period / interval / 2), samples.shape[-1])


def _split_zone(samples: Floats, depths: Floats, zone: Zone, interval: float, gate: int) -> Floats:
    """(level, r or z, time) to (level, wave, time), in gates that overlap by half."""
    hop, count = gate // 2, samples.shape[-1]
    margin = min(int(np.ptp(depths) / (zone.vs or zone.vp) / interval / 2), hop)
    length = gate + 2 * margin
    taper = np.pad(np.square(np.sin(np.pi * np.arange(gate, dtype=np.float32) / gate)), margin)
    padded = np.pad(samples, ((0, 0), (0, 0), (hop + margin, gate + margin)))
    firsts = range(0, count + hop, hop)
    band, spectra = Band.of(np.stack([padded[..., first : first + length] * taper for first in firsts]), interval)

    transform = DepthTransform.of(depths)
    cells = _Cells.of(transform, band.frequencies, zone)

    def split_gates(gates: slice) -> list[Floats]:
        # Prediction works column by column, and costs least on many columns at once.
        gridded = [transform.on_grid(gate[:, part], band.frequencies) for gate in spectra[gates] for part in (0, 1)]
        planes = transform.from_grid(np.hstack(gridded)).reshape(len(transform.wavenumbers), -1, 2, band.count)
        split = (cells.split(r, z) for r, z in np.ascontiguousarray(planes.transpose(1, 2, 0, 3)))
        return [band.inverse(np.stack([transform.inverse(wave) for wave in waves], axis=1)) for waves in split]

    waves = np.zeros((len(depths), 4, padded.shape[-1]), np.float32)
    parts = chain.from_iterable(map_in_threads(split_gates, chunks(len(firsts), _GATES_AT_ONCE)))
    for first, part in zip(firsts, parts, strict=True):
        waves[..., first : first + length] += part
    return waves[..., hop + margin :][..., :count]


@dataclass(frozen=True)
class _Cells:
    """The plane waves that may lie in each cell of a spectrum, as arrays over (candidate, wavenumber, frequency).

    `r` and `z` are their polarisation and `direction` their bin. `allowed` fades for those that are too slow to exist.
    `shares` has a first axis more, which says whose each one is: P down, P up, S down or S up.
    """

    r: Floats
    z: Floats
    direction: Integers
    allowed: Floats
    shares: Floats

    @classmethod
    def of(cls, transform: DepthTransform, frequencies: Floats, zone: Zone) -> Self:
        modes = [(zone.vp, p_polarisation), (zone.vs, s_polarisation)][: 2 if zone.vs else 1]
        frequencies = np.maximum(frequencies, 0.1 * frequencies[1])
        candidates = []
        for mode, (velocity, polarisation) in enumerate(modes):
            folds = min(round(frequencies[-1] / velocity * transform.step), _MOST_FOLDS)
            for fold in range(-folds, folds + 1):
                wavenumbers = transform.wavenumbers[:, None] + fold / transform.step
                cosines = (wavenumbers * velocity / frequencies).astype(np.float32)
                bins = np.clip((cosines + 1) * (_DIRECTIONS / 2), 0, _DIRECTIONS - 1).astype(int)
                excess = np.maximum(np.abs(wavenumbers) - frequencies / velocity, 0) * np.ptp(transform.depths)
                # A faster mode spreads the same power over fewer cells.
                allowed = velocity / zone.vp / (1 + np.square(np.square(excess / _LEAKAGE, dtype=np.float32)))
                shares = np.zeros((2, 2, *cosines.shape), np.float32)
                shares[mode] = (1 + np.sign(cosines)) / 2, (1 - np.sign(cosines)) / 2
                motion = polarisation(cosines, 1.0)
                candidates.append((*motion, bins + mode * _DIRECTIONS, allowed, shares.reshape(4, *cosines.shape)))
        return cls(*(np.stack(field, axis=-3) for field in zip(*candidates, strict=True)))

    def split(self, r: Complexes, z: Complexes) -> Complexes:
        """The spectra of the four waves."""
        amplitudes = self._amplitudes(r, z, _FIRST_GUESS)
        for _ in range(_REWEIGHTINGS):
            amplitudes = self._amplitudes(r, z, self._power_by_direction(amplitudes))
        return np.sum(self.shares * amplitudes, axis=1)

    def _amplitudes(self, r: Complexes, z: Complexes, power: Floats) -> Complexes:
        """The likeliest amplitudes that make up r and z, given each direction's power: W Eᵀ (E W Eᵀ + ε)⁻¹ (r, z)."""
        weight = power[self.direction] * self.allowed
        on_r, on_z = weight * self.r, weight * self.z
        rr, rz, zz = (np.einsum("ckf,ckf->kf", *pair) for pair in ((on_r, self.r), (on_r, self.z), (on_z, self.z)))
        noise = _STABILISER * (rr + zz) + 1e-6
        rr, zz = rr + noise, zz + noise
        determinant = rr * zz - rz * rz
        return on_r * ((zz * r - rz * z) / determinant) + on_z * ((rr * z - rz * r) / determinant)

    def _power_by_direction(self, amplitudes: Complexes) -> Floats:
        power = np.bincount(self.direction.ravel(), np.square(np.abs(amplitudes)).ravel(), 2 * _DIRECTIONS)
        edged = np.pad(power.reshape(2, -1), ((0, 0), (1, 1)), mode="edge")
        smooth = (edged[:, :-2] + edged[:, 1:-1] + edged[:, 2:]).ravel()
        return (smooth / (smooth.mean() or 1.0) + _LEAST_POWER).astype(np.float32)
