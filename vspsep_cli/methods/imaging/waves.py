"""What the input is: which waves, on what sensor, in what band. A few gathers are read to find out."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, held_back, note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.imaging.media import Media
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import latest
from vspsep_cli.survey.survey import Survey

_IMAGED = (Component.P, Component.S, Component.Z, Component.STRAIN_RATE, Component.STRAIN)
_GATHERS_SAMPLED = 5  # whose median outvotes a misfire or two
_LEVELS_SAMPLED = 256  # close enough in any well for neighbours to show which way a wave goes
_HIGH_TILT = 4  # the power of frequency that makes the median 1.45 times a Ricker wavelet's peak frequency
# Shares of the energy. Noise alone gives 0.5 by the first measure, and a direct wave nearly 1 by both.
_MOSTLY_DOWNGOING, _MOSTLY_DIRECT = 0.75, 0.6
_SEPARATE = "run `vspsep separate` first, and image its `up=`, `p_up=` or `s_up=`"


@dataclass(frozen=True)
class DowngoingWavesRemain(Diagnostic):
    """`share` is of the energy, in the gathers that were sampled."""

    share: float

    @property
    def warning(self) -> str:
        return f"most of the energy seems to be downgoing, which will be imaged as false beds; {_SEPARATE}"


@dataclass(frozen=True)
class Waves:
    """`period` is the dominant one and `short_period` that of the band's upper side; `end` is the last time (s).

    `along_hole` says that the sensor lies along the hole, and `deconvolved` that the samples are up over down.
    """

    component: Component
    along_hole: bool
    deconvolved: bool
    period: float
    short_period: float
    end: float

    @classmethod
    def of(cls, survey: Survey, samples: list[Gather]) -> Self:
        (component,) = samples[0].components
        periods = []
        for gather in samples:
            traces = gather[component].samples
            traces = traces[:, None] / amplitude_scale(traces)
            periods.append([gather.interval * dominant_period(traces, tilt=tilt) for tilt in (0, _HIGH_TILT)])
        period, short_period = np.median(periods, axis=0).tolist()
        fixed = survey.config.geometry.tool == "fixed" and not latest(survey.history, "rotate")
        along_hole = component.on_fibre or fixed or bool(latest(survey.history, "to-velocity"))
        deconvolved = bool(latest(survey.history, "deconvolve"))
        return cls(component, along_hole, deconvolved, period, short_period, max(each.times[-1] for each in samples))

    @property
    def mode(self) -> Component:
        return Component.S if self.component is Component.S else Component.P

    @property
    def power(self) -> int:
        """The sensor records a wave times the cosine between its axis and the ray, to this power."""
        return 2 if self.component.on_fibre else int(self.component is Component.Z)


def imaged_component(survey: Survey, wanted: str | None) -> Component:
    held = list(survey.table.origins)
    for name in _IMAGED:
        if name in held and wanted in (None, name):
            return name
    names = wanted or f"{', '.join(_IMAGED[:-1])} or {_IMAGED[-1]}"
    raise DataError(f"no {names} component, only {', '.join(held)}; {_SEPARATE}")


def sample_gathers(
    survey: Survey, component: Component, gathers: int = _GATHERS_SAMPLED, levels: int = _LEVELS_SAMPLED
) -> list[Gather]:
    """Evenly spread live levels of evenly spread gathers, with one component."""
    samples = []
    with held_back():  # the pass over every gather will give the reader's warnings
        for numbers in np.array_split(np.arange(len(survey)), gathers):
            for number in np.roll(numbers, -(len(numbers) // 2)).tolist():
                gather = survey[number]
                if len(live := np.flatnonzero(gather[component].live & (gather.stations.measured_depth >= 0))):
                    chosen = live[:: -(-len(live) // levels)]
                    samples.append(gather.with_components({component: gather[component]}).select(chosen))
                    break
    if not samples:
        raise DataError(f"every {component} trace is dead; `vspsep info` shows how it was read")
    return samples


def require_upgoing(survey: Survey, samples: list[Gather], waves: Waves, media: Media) -> None:
    """Refuse what was never separated. Where the evidence is weaker, or the history denies it, warn."""
    if step := next((step for step in survey.history if step.wrote("down", "p_down", "s_down")), None):
        raise DataError(f"these are the downgoing waves of `vspsep {step.command}`; image the upgoing ones")
    separated = any(step.wrote("up", "p_up", "s_up") for step in survey.history) or waves.deconvolved
    shares = [share for gather in samples if (share := _downgoing_share(gather, media)) is not None]
    if shares and np.median(shares) > _MOSTLY_DOWNGOING:
        if not separated:
            raise DataError(f"the strongest waves get later with depth, so they are not upgoing; {_SEPARATE}")
        note(DowngoingWavesRemain(float(np.median(shares))))
    elif not shares and not separated:
        share = float(np.median([_direct_share(gather, waves, media) for gather in samples]))
        if share > _MOSTLY_DIRECT:
            note(DowngoingWavesRemain(share))


def _downgoing_share(gather: Gather, media: Media) -> float | None:
    """From the sign of the phase between neighbouring levels, at frequencies that cannot alias, if any."""
    traces = _normalised(gather)
    spectra, frequencies = fft.rfft(traces), fft.rfftfreq(gather.sample_count, gather.interval)
    lags = np.diff(media.down_profile.time_at(gather.depths))
    descends = np.diff(gather.depths) > 0.5 * np.diff(gather.stations.measured_depth)
    # A quarter of a P wave's period, since S waves take about twice as long.
    unaliased = descends[:, None] & (np.outer(lags, frequencies) < 0.25)
    products = spectra[1:] * spectra[:-1].conj()
    if descends.sum() < 3 or np.abs(products[unaliased]).sum() <= 0.02 * np.abs(products).sum():
        return None
    leads = products.imag[unaliased]
    return float(-leads[leads < 0].sum() / max(np.abs(leads).sum(), 1e-30))


def _direct_share(gather: Gather, waves: Waves, media: Media) -> float:
    """Of the energy, what lies within about a period of the direct wave's time."""
    stations = gather.stations
    times, _ = media.down_profile.direct(np.nan_to_num(stations.source_depth), stations.depth, stations.offset)
    after = (gather.times - times[:, None]) / waves.period
    energy = _normalised(gather) ** 2
    return float(energy[(after > -1) & (after < 2)].sum() / energy.sum())


def _normalised(gather: Gather) -> Floats:
    (traces,) = gather.components.values()
    return traces.samples / np.abs(traces.samples).max(axis=1, keepdims=True)
