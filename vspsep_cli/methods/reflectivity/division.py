"""U = R·D solved at each frequency and slowness on its own (Higgins, equations 6.31 and 8.2)."""

from collections.abc import Sequence

import numpy as np

from vspsep_cli.core.arrays import Complexes, Integers
from vspsep_cli.diagnostics import note
from vspsep_cli.methods.indices import P, S
from vspsep_cli.methods.reflectivity.axes import EXTENSION, Axes, falling
from vspsep_cli.methods.reflectivity.findings import MostlyShear, SourcesAlike
from vspsep_cli.methods.reflectivity.walkaways import Site
from vspsep_cli.methods.reflectivity.wavefields import Wavefields
from vspsep_cli.signal.hankel import Hankel

_TAPER_FROM = 0.75  # of the longest offset
_DECAY = 2.0  # nepers over the record; undoing more would swell the late noise
_FAINT = 1e-3  # of the peak power; weaker frequencies are stabilised as if they were this strong
_ROLL_OFF = 0.85  # of the highest frequency
_STEEP = 0.4  # the sine of P's angle, up to which the illumination is judged
_DIM = 0.02  # the power of the weaker mix of modes, over that of the stronger


def orders(sources: Sequence[Wavefields]) -> Integers:
    return np.array([source.walkaway.orders for source in sources])


def plane_waves(sources: Sequence[Wavefields], direction: int, hankel: Hankel) -> Complexes:
    """(source, mode, frequency, slowness)."""
    tapered = [
        source.on_grid[direction] * falling(hankel.offsets / source.walkaway.reach, _TAPER_FROM, EXTENSION)
        for source in sources
    ]
    return hankel.forward(np.array(tapered), orders(sources))


def divide(up: Complexes, down: Complexes, axes: Axes, stabiliser: float) -> Complexes:
    """R = U·Dᴴ(D·Dᴴ + ε)⁻¹, as (mode up, mode down, frequency, slowness), cut to the length of the record.

    The traces are damped with time meanwhile, so that what wraps round stays out of the early reflections.
    """
    decay = np.exp(-_DECAY * axes.times / axes.duration)
    up, down = (axes.weighted(waves, decay * axes.record).transpose(2, 3, 1, 0) for waves in (up, down))
    illumination = down @ down.conj().swapaxes(-1, -2)
    power = np.trace(illumination, axis1=-2, axis2=-1).real.mean(axis=1) / 2
    floor = stabiliser * (power + _FAINT * power.max())
    inverse = np.linalg.inv(illumination + floor[:, None, None, None] * np.eye(2))
    quotient = (up @ down.conj().swapaxes(-1, -2) @ inverse).transpose(2, 3, 0, 1)
    # Undoing the damping would swell the ringing of a sharp end to the band.
    gentle = falling(np.linspace(0, 1, axes.band.count), _ROLL_OFF, 1)[:, None]
    return axes.weighted(quotient * gentle, axes.record / decay)


def check_illumination(down: Complexes, axes: Axes, site: Site) -> None:
    """Telling the modes' reflections apart takes sources that send down different mixes of P and S."""
    steep = down[..., axes.slownesses < _STEEP / site.velocities[P]]
    steep = steep / np.linalg.norm(steep.reshape(len(steep), -1), axis=1)[:, None, None, None]
    if len(steep) == 1:
        if np.sum(np.square(np.abs(steep[0, P]))) < np.sum(np.square(np.abs(steep[0, S]))):
            note(MostlyShear())
        return
    weaker, stronger = np.linalg.eigvalsh(np.einsum("smfp,snfp->fpmn", steep, steep.conj())).sum(axis=(0, 1))
    if weaker < _DIM * stronger:
        note(SourcesAlike(float(weaker / stronger)))
