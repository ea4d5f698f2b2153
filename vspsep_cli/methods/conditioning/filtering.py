"""The everyday filters, gains and mutes. Each trace is treated alone, and each filter but inverse Q has zero phase."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Floats, amplitude_scale, unbiased
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.conditioning.inverse_q import Absorption, without_absorption
from vspsep_cli.methods.conditioning.settings import FilterSettings
from vspsep_cli.signal.band import Band, delayed
from vspsep_cli.signal.resampling import resampled
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.tapers import ramp
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.history import latest

_RINGING = 2.5  # over the width of its narrowest ramp: for how long a filter's response lasts
_AGC_FLOOR = 1e-5  # of a trace's peak; what is weaker is not raised further, since it is rounding
_WHOLE_SAMPLES = 1e-6  # a shift this near to a whole number of samples is one


@dataclass(frozen=True)
class AbsorptionAlreadyUndone(Diagnostic):
    command: str

    @property
    def warning(self) -> str:
        return (
            f"{self.command} has already undone some of the absorption, which `inverse_q=` now undoes again; "
            "apply it once, before deconvolve"
        )


@dataclass(frozen=True)
class Filtered(Result):
    filtered: Gather


@method
def filter_traces(
    gather: Gather, settings: FilterSettings, *, absorption: Absorption | None = None, picks: Floats | None = None
) -> Filtered:
    """With `picks`, the mutes' times are counted from each station's own."""
    _check(gather, settings)
    times, interval = gather.times, gather.interval
    weights = _mutes(times - (0 if picks is None else np.nan_to_num(picks)[:, None]), settings)
    kept_frequency = None
    if absorption:
        _note_earlier_correction(gather)
        kept_frequency = (settings.q_frequency or dominant_frequency(gather)) if settings.q_phase else None

    def filtered(traces: Traces) -> Traces:
        samples = traces.samples
        if absorption:
            samples = without_absorption(
                samples, times, gather.depths, absorption, most_boost=settings.most_boost, kept_frequency=kept_frequency
            )
        if settings.band or settings.notch:
            samples = _in_band(samples, interval, settings)
        if settings.gain:
            samples = samples * np.power(times, settings.gain, out=np.zeros_like(times), where=times > interval / 1e3)
        if settings.agc:
            samples = _with_agc(samples, round(settings.agc / interval) | 1)
        if settings.mutes:
            samples = samples * weights
        if settings.shift:
            samples = _shifted(samples, settings.shift / interval)
        if settings.resample:
            samples = resampled(samples.astype(np.float32, copy=False), interval, settings.resample)
        return traces.with_samples(samples)

    return Filtered(replace(gather.map(filtered), interval=settings.resample or interval))


def dominant_frequency(gather: Gather) -> float:
    """In Hz, of all the components together."""
    samples = np.stack([traces.samples for traces in gather.components.values()], axis=1)
    return 1 / (dominant_period(samples / amplitude_scale(samples)) * gather.interval)


def _check(gather: Gather, settings: FilterSettings) -> None:
    nyquist, duration = 0.5 / gather.interval, gather.interval * gather.sample_count
    for name, hertz in (("band", settings.band[1] if settings.band else 0), ("notch", max(settings.notch, default=0))):
        if hertz > nyquist:
            raise SettingsError(f"`{name}=` asks for {hertz:g} Hz, above the Nyquist frequency of {nyquist:g} Hz")
    for name, seconds in (("shift", settings.shift), ("agc", settings.agc)):
        if abs(seconds or 0) >= duration:
            raise SettingsError(
                f"`{name}={seconds:g}` is as long as the record of {duration:g} s; times are in seconds"
            )
    if (settings.mute_before or 0) > max(duration, gather.times[-1]):
        raise SettingsError(f"`mute_before=` is past the record's end at {gather.times[-1]:g} s; times are in seconds")
    if settings.agc and settings.agc < 3 * gather.interval:
        raise SettingsError(f"`agc=` needs a window of at least three samples, {3 * gather.interval:g} s")


def _note_earlier_correction(gather: Gather) -> None:
    if latest(gather.history, "deconvolve"):
        note(AbsorptionAlreadyUndone("deconvolve"))
    elif any(step.command == "filter" and step.setting("inverse_q") for step in gather.history):
        note(AbsorptionAlreadyUndone("filter"))


def _in_band(samples: Floats, interval: float, settings: FilterSettings) -> Floats:
    f1, f2, f3, f4 = settings.band or (0, 0, np.inf, np.inf)
    widths = (
        [f2 - f1] * (f2 > 0) + [f4 - f3] * (f3 < 0.5 / interval) + [settings.notch_width / 2] * bool(settings.notch)
    )
    duration = interval * samples.shape[1]
    padding = min(_RINGING / max(min(widths, default=np.inf), 1e-9), duration)
    band = Band.whole(samples.shape[1], interval, padding=padding)
    response = ramp(band.frequencies, f1, f2) * ramp(-band.frequencies, -f4, -f3)
    for hertz in settings.notch:
        response *= ramp(np.abs(band.frequencies - hertz), settings.notch_width / 4, 3 * settings.notch_width / 4)
    # A bias would ring at the record's ends, where the padding makes a step of it.
    spectra = band.forward(unbiased(samples) if f2 > 0 else samples)
    spectra *= response.astype(np.float32)
    return band.inverse(spectra)


def _with_agc(samples: Floats, window: int) -> Floats:
    power = np.square(samples, dtype=float)
    floor = _AGC_FLOOR**2 * power.max(axis=1, keepdims=True) + 1e-300
    return samples / np.sqrt(np.maximum(uniform_filter1d(power, window), floor))


def _mutes(times: Floats, settings: FilterSettings) -> Floats:
    weights = np.ones(times.shape, np.float32)
    if settings.mute_before is not None:
        weights *= ramp(times, settings.mute_before, settings.mute_before + settings.mute_taper)
    if settings.mute_after is not None:
        weights *= ramp(-times, -settings.mute_after, settings.mute_taper - settings.mute_after)
    return weights


def _shifted(samples: Floats, shift: float) -> Floats:
    """Later by this many samples. A whole number of them changes no value."""
    whole = round(shift)
    if abs(shift - whole) > _WHOLE_SAMPLES:
        return delayed(samples, shift, 1.0)
    padded = np.pad(samples, ((0, 0), (max(whole, 0), max(-whole, 0))))
    return padded[:, max(-whole, 0) :][:, : samples.shape[1]]
