"""Vibrator records correlated with their sweep, so that each arrival becomes the sweep's zero-phase autocorrelation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Result, method
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.conditioning.settings import CorrelateSettings
from vspsep_cli.signal.resampling import resampled
from vspsep_cli.signal.sweeps import listening_time
from vspsep_cli.signal.wavelets import SampledWavelet
from vspsep_cli.survey.gather import Gather, Traces


@dataclass(frozen=True)
class Correlated(Result):
    correlated: Gather


@method
def correlate(gather: Gather, settings: CorrelateSettings, *, sweeps: Sequence[SampledWavelet]) -> Correlated:
    """Σ x(t + τ) s(t) / Σ s², at each lag τ. There is one of `sweeps` for each station, or one for all."""
    duration = gather.sample_count * gather.interval
    count = round((settings.length or default_length(gather, sweeps[0])) / gather.interval)
    if not 2 <= count <= gather.sample_count:
        raise SettingsError(f"`length=` must lie between two samples and the record's {duration:g} s")
    distinct = list(dict.fromkeys(sweeps))
    pilots = [_pilot(sweep, gather.interval)[: gather.sample_count] for sweep in distinct]
    length = fft.next_fast_len(max(gather.sample_count, count + max(map(len, pilots))), real=True)
    # Lags are counted from the start of the first sweep, so another that starts later is delayed against it.
    cycles = np.outer([sweep.start - distinct[0].start for sweep in distinct], fft.rfftfreq(length, gather.interval))
    filters = np.stack([fft.rfft(pilot, length).conj() for pilot in pilots]) * np.exp(2j * np.pi * cycles)
    filters = filters.astype(np.complex64)
    if len(distinct) > 1:
        numbers = {sweep: number for number, sweep in enumerate(distinct)}
        filters = filters[[numbers[sweep] for sweep in sweeps]]

    def correlated(traces: Traces) -> Traces:
        return traces.with_samples(fft.irfft(fft.rfft(traces.samples, length) * filters, length)[:, :count])

    return Correlated(replace(gather.map(correlated), start=round(gather.start - distinct[0].start, 12)))


def default_length(gather: Gather, sweep: SampledWavelet) -> float:
    """The listening time, in seconds."""
    duration = gather.sample_count * gather.interval
    if not (listening := listening_time(sweep, duration)):
        raise DataError(
            f"the sweep lasts as long as the record of {duration:g} s, which may be correlated already; "
            "if it is not, give `length=`"
        )
    return listening


def _pilot(sweep: SampledWavelet, interval: float) -> Floats:
    """Over its energy, at the record's interval."""
    samples = resampled(sweep.samples, sweep.interval, interval)
    return samples / (samples @ samples)
