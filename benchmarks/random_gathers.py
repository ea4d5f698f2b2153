"""Gathers of one component whose kind, rock, layout, noise and troubles are all drawn at random."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.spoilers import Spoiled, gapped, rough, with_noise
from benchmarks.surveys import deviated_survey, fibre_survey, offset_survey, walk_above_survey, zero_offset_survey
from vspsep_cli import Gather, Stations
from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.conditioning.cleaning import clean
from vspsep_cli.methods.modelling.synthetics import Shot
from vspsep_cli.methods.modelling.troubles import with_troubles
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.config.troubles import Troubles

KINDS = (
    "zero offset",
    "offset",
    "deviated",
    "dipping beds",
    "walk-above",
    "fibre",
    "tube waves",
    "troubles, then `clean`",
)
_SAMPLES, _INTERVAL = 800, 0.002
_DEEPEST = 2100.0  # m
_TROUBLES = {
    "spikes": 0.2,
    "bursts": 0.08,
    "hum": 0.05,
    "clipping": 0.5,
    "ringing_levels": 0.1,
    "casing": 0.15,
    "reversed_levels": 0.05,
}


@dataclass(frozen=True)
class RandomGather:
    kind: str
    recorded: Gather
    up: Floats


def random_gather(seed: int) -> RandomGather:
    """The kinds follow one another with the seed. The last two are added to a gather of one of the first four."""
    random, kind = np.random.default_rng([seed, 12]), KINDS[seed % len(KINDS)]
    wavelet = Ricker(float(random.choice([20, 25, 30, 40])))
    shot = _shot(kind if kind in KINDS[:-2] else KINDS[random.integers(4)], seed, wavelet, random)
    if kind != "fibre" and random.random() < 0.25:
        shot = rough(shot, seed=seed)
    if kind != "fibre" and random.random() < 0.15:
        shot = gapped(shot, 0.2, seed=seed)
    if random.random() < 0.5:
        shot = with_noise(shot, float(random.choice([40, 30, 20, 12])), wavelet, seed=seed)
    (name,) = shot.recorded.components
    return RandomGather(kind, _troubled(kind, shot.recorded, random), shot.up[name].samples)


def _shot(kind: str, seed: int, wavelet: Ricker, random: np.random.Generator) -> Shot | Spoiled:
    first, spacing = float(random.choice([300, 450, 600, 800])), float(random.choice([5, 10, 15, 15, 20, 25]))
    levels = min(int(random.choice([24, 40, 60, 80])) * (2 if spacing == 5 else 1), int((_DEEPEST - first) / spacing))
    layout: dict[str, Any] = {"first": first, "spacing": spacing, "levels": levels, "components": ("z",)}
    layout |= {"thin": bool(random.random() < 0.4), "samples": _SAMPLES, "interval": _INTERVAL, "peak": wavelet.peak}
    match kind:
        case "zero offset":
            return zero_offset_survey(seed, **layout).shot
        case "offset":
            return offset_survey(seed, offsets=(float(random.choice([150, 300, 500, 800, 1200])),), **layout).shot
        case "deviated":
            source = ((-30.0, 40.0), (-450.0, 250.0), (700.0, 0.0))[random.integers(3)]
            return deviated_survey(
                seed, sources=(source,), inclination=float(random.choice([20, 45, 60])), **layout
            ).shot
        case "walk-above":
            return walk_above_survey(seed, **layout | {"levels": min(levels, 40)}).shot
        case "fibre":
            layout |= {"spacing": 2.0, "levels": 300, "components": ("strain-rate",)}
            return fibre_survey(seed, offset=float(random.choice([0, 0, 400])), **layout).shot
    return _over_dipping_beds(first + spacing * np.arange(levels), wavelet, random)


def _over_dipping_beds(depths: Floats, wavelet: Ricker, random: np.random.Generator) -> Spoiled:
    """P waves in uniform rock, where each plane bed sends its reflection from an image of the source."""
    velocity, offset = random.uniform(2400, 4000), float(random.choice([30, 400, 800, 1500]))
    count, steepest = int(random.choice([5, 15, 40])), np.radians(random.choice([0, 10, 25]))
    times = _INTERVAL * np.arange(_SAMPLES)

    def wave_from(east: float, depth: float) -> Floats:
        path = np.hypot(east, depths - depth)[:, None]
        return (depths - depth)[:, None] / path**2 * wavelet.at(times - path / velocity)

    down, up = wave_from(offset, 0), np.zeros((len(depths), _SAMPLES))
    for depth, dip in zip(random.uniform(depths[0], 2400, count), random.uniform(-1, 1, count) * steepest, strict=True):
        twice = 2 * (depth * np.cos(dip) + offset * np.sin(dip))  # the source's distance from the bed
        image = offset - twice * np.sin(dip), twice * np.cos(dip)
        up += random.normal(0, 0.08) * ((depths < depth) & (image[1] > depth))[:, None] * wave_from(*image)
    total, rising, falling = (
        Gather.of({"z": each}, Stations.in_well(depths, offset=offset), _INTERVAL) for each in (down + up, up, down)
    )
    nothing = total - total
    return Spoiled(total, total, rising, falling, total, nothing, rising, falling, nothing, nothing)


def _troubled(kind: str, gather: Gather, random: np.random.Generator) -> Gather:
    if kind == "tube waves":
        troubles = Troubles(tube_waves=float(random.choice([0.15, 0.5, 1.5])), tube_velocity=random.uniform(1150, 1520))
        return with_troubles(gather, troubles, random)
    if kind != KINDS[-1]:
        return gather
    names = random.choice(list(_TROUBLES), random.choice([1, 2, 4]), replace=False)
    with held_back():
        return clean(with_troubles(gather, Troubles(**{name: _TROUBLES[name] for name in names}), random)).cleaned
