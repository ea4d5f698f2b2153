"""How the recordings change with each thin layer's velocities, to first order (the Born approximation).

Motion and traction b obey db/dz = −iω A b, so a change δA in a layer of thickness h adds −iω h δA b to them. The
downgoing part of that goes on to the levels below, and the upgoing part to those above. On that way further
reflections are left out, which slows a Gauss-Newton search a little and does not move its end.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.modes.layered.fields import Fields
from vspsep_cli.methods.modes.layered.plane_waves import SIGNS, PlaneWaves
from vspsep_cli.methods.modes.layered.waves import Receivers

# The two ways in which a layer may change, as logarithms of vp, vs and density: all together, with the density
# following Gardner's rule; and vs alone.
CHANGES = np.array([[1, 1, 0.25], [0, 1, 0]])
_NUDGE = 1e-4  # for the derivative of A
_GRAZING = 0.25  # the cosine under which a scattered wave, whose size goes as 1 / cosine, is held finite
_MOST_DECAY = 35.0  # nepers, which single precision can hold and undo


def sensitivities(fields: Fields, spectra: Complexes) -> Complexes:
    """(frequency, trace, change, layer), where the waves of `fields` enter with these `spectra` (wave, frequency)."""
    earth, receivers, planes = fields.earth, fields.receivers, fields.plane_waves
    omega = (2 * np.pi * fields.signal.frequencies).astype(np.float32)
    thickness = np.diff(earth.top, append=max(receivers.depths.max(), earth.top[-1] + 1e-3))
    middles = np.clip(earth.top + thickness / 2, receivers.depths.min(), receivers.depths.max())
    depths = np.r_[receivers.depths.min(), middles, receivers.depths.max()]
    in_layers = fields.amplitudes_at(Receivers(depths, np.full_like(depths, receivers.offsets.mean())))[:, 1:-1]

    # A wave keeps its energy flux on the way, so its amplitude goes as 1 / the root of a unit wave's.
    roots = np.sqrt(planes.fluxes(_finite_vertical(planes)))
    couplings = _couplings(planes) * (thickness[:, None] / roots)[:, :, None, :, None]
    scattered = couplings.astype(np.complex64) @ (in_layers * spectra[:, None, None])[:, :, None]
    arriving = fields.motions / roots[:, fields.level_layers, :, None]

    centre = planes.delays(np.array([receivers.centre]))
    to_layers, to_levels = planes.delays(middles) - centre, planes.delays(receivers.depths) - centre
    sideways = np.outer(planes.slowness, receivers.offsets - receivers.offsets.mean())[..., None]
    above_level = np.clip((receivers.depths[:, None] - earth.top) / thickness, 0, 1).repeat(2, axis=0)

    total = np.zeros((len(omega), 2 * len(receivers), len(CHANGES), len(middles)), np.complex64)
    for direction, reaching in ((DOWN, above_level), (UP, 1 - above_level)):
        sign = SIGNS[direction]
        left = arriving[:, :, direction::2, :, None] * _phases(sign * to_levels + sideways, omega)[:, :, :, None]
        right = scattered[:, :, :, direction::2] * _phases(-sign * to_layers, omega)[:, :, None]
        # Summed over the waves and modes: (frequency, level × component, those) by (frequency, those, change × layer).
        left = left.transpose(4, 1, 3, 0, 2).reshape(*total.shape[:2], -1)
        right = right.transpose(4, 0, 3, 2, 1).reshape(len(omega), left.shape[-1], -1)
        total += (left @ right).reshape(total.shape) * reaching[:, None].astype(np.float32)
    return total * (-1j * omega[:, None, None, None])


def _finite_vertical(planes: PlaneWaves) -> Complexes:
    """The vertical slowness with a loss that grows towards grazing, and leaves steep waves as they are."""
    sines = planes.slowness[:, None, None] * planes.velocities
    return np.sqrt(1 - np.square(sines) - 1j * _GRAZING**2 * np.minimum(sines, 1) ** 8) / planes.velocities


def _couplings(planes: PlaneWaves) -> Complexes:
    """(wave, layer, change, kind out, kind in): δA between the duals and the states."""
    rock = np.stack([planes.earth.vp, planes.earth.vs, planes.earth.density])
    system = _system(planes.slowness, *rock)
    slopes = [(_system(planes.slowness, *rock * np.exp(_NUDGE * each)[:, None]) - system) / _NUDGE for each in CHANGES]
    states = planes.states.swapaxes(2, 3)
    return np.stack([planes.duals @ slope.astype(np.complex64) @ states for slope in slopes], axis=2)


def _system(slowness: Floats, vp: Floats, vs: Floats, density: Floats) -> Floats:
    """A, as (wave, layer, 4, 4), whose eigenvectors are the states, with their vertical slownesses as eigenvalues."""
    p, rigidity, modulus = slowness[:, None], density * vs**2, density * vp**2
    lame = modulus - 2 * rigidity
    system = np.zeros((len(slowness), len(vp), 4, 4))
    system[..., 0, 1] = system[..., 3, 2] = -p
    system[..., 1, 0] = system[..., 2, 3] = -p * lame / modulus
    system[..., 0, 2], system[..., 1, 3] = 1 / rigidity, 1 / modulus
    system[..., 2, 0], system[..., 3, 1] = density - 4 * p**2 * rigidity * (lame + rigidity) / modulus, density
    return system


def _phases(delays: Complexes, omega: Floats) -> Complexes:
    """exp(−iω delays), along a new last axis. Real sines in single precision are the faster by far."""
    angles, decays = (part.astype(np.float32)[..., None] * omega for part in (-delays.real, delays.imag))
    sizes, phases = np.exp(np.clip(decays, -_MOST_DECAY, _MOST_DECAY)), np.empty(angles.shape, np.complex64)
    phases.real, phases.imag = sizes * np.cos(angles), sizes * np.sin(angles)
    return phases
