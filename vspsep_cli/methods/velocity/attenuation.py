"""Interval Q from the downgoing waves, in the zones that the data support."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, Result, held_back, method, note
from vspsep_cli.errors import DataError, SettingsError, TooFewLevelsError
from vspsep_cli.methods.velocity.direct_waves import DirectWaves
from vspsep_cli.methods.velocity.q_zones import Zones, fit_zones, steady_levels
from vspsep_cli.methods.velocity.settings import AttenuationSettings
from vspsep_cli.methods.velocity.spectral_loss import Spectra, by_centroid_shift, by_spectral_ratios
from vspsep_cli.methods.velocity.time_depth import FirstBreaks, fit_time_depth
from vspsep_cli.survey.checks import require_depths
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

_FEWEST_LEVELS = 5  # two for a slope, and enough others to show their scatter
_SETTLED_DEVIATIONS = 2.0  # by which 1/Q must exceed 0
_FEWEST_FREQUENCIES = 2.5  # independent ones: two for a slope, and some over to test it
_LEAST_SENSITIVITY = 0.9  # of the true loss; any less would bias Q by more than its usual uncertainty
_WEAKEST_GAUGE = 0.5  # of its response; nearer its notch, a small error of slowness would be a large one of loss
_STEEPEST_RAY = 45.0  # degrees from the vertical, for half of the levels
_DEFAULTS = AttenuationSettings()


@dataclass(frozen=True)
class UnsettledQ(Diagnostic):
    reason: str

    @property
    def warning(self) -> str:
        return f"`q` is left empty in some zone: {self.reason}"


@dataclass(frozen=True)
class SlantingRays(Diagnostic):
    @property
    def warning(self) -> str:
        return "the source is so far from the well that the levels' rays differ above them too; use a nearer shot for Q"


@dataclass(frozen=True)
class UnknownGauge(Diagnostic):
    @property
    def warning(self) -> str:
        return "a fibre's gauge takes away high frequencies in slow rock, as Q does; give `fibre.gauge_length`"


@dataclass(frozen=True)
class Attenuation(Result):
    """The `table` has a row a zone, and `levels` one a level, with its loss t* (s) and the zones' fit to it."""

    table: Table
    levels: Table


@method
def attenuation(
    gather: Gather,
    settings: AttenuationSettings = _DEFAULTS,
    *,
    picks: Floats | None = None,
    gauge_length: float | None = None,
) -> Attenuation:
    """Q is the travel time across a zone over the loss t* in it. It includes the scattering by thin beds."""
    require_depths(gather)
    if gather.history and gather.history[-1].wrote("up", "p_up", "s_up", "residual"):
        raise DataError("these are not the downgoing waves; give the `down=` output of a separator")
    components = _components(gather)
    waves = DirectWaves.of(gather, components, picks)
    stations = waves.stations
    if len(np.unique(stations.level)) < _FEWEST_LEVELS:
        raise TooFewLevelsError(f"Q needs first breaks at {_FEWEST_LEVELS} live levels or more")
    source_depth = np.nan_to_num(stations.source_depth)
    with held_back():  # the times only label the zones, and a few bad ones do the spectra no harm
        curve = fit_time_depth(FirstBreaks(stations.depth, waves.picks, stations.offset, source_depth))
    if np.median(np.degrees(np.arctan2(stations.offset, stations.depth - source_depth))) > _STEEPEST_RAY:
        note(SlantingRays())
    spectra = Spectra.of(waves, settings.window, settings.band)
    if components[0].on_fibre:
        spectra = _without_gauge(spectra, waves, gauge_length)
    if len(spectra.frequencies) < _FEWEST_FREQUENCIES:
        raise SettingsError("the band holds too few frequencies for the window; widen `band=` or `window=`")
    ratios = by_spectral_ratios(spectra)
    centroids = by_centroid_shift(spectra, ratios)
    times, period = waves.picks, waves.period * waves.interval
    rows = steady_levels(times, ratios)
    if len(rows) < _FEWEST_LEVELS:
        raise DataError("too few levels have a direct wave that stands above the noise over a band of frequencies")
    depths = np.maximum.accumulate(stations.depth[rows])
    boundaries = _boundaries(settings.top, depths, times[rows])
    zones = fit_zones(times, rows, period, spectra, ratios, centroids, boundaries)

    edges = np.append(np.interp(zones.starts, times[rows], depths), depths[-1]).round(2)
    periods = np.diff(zones.starts, append=times[rows[-1]]) / period
    table = _zone_table(zones, edges, periods, spectra.sensitivity(ratios.weights))
    table |= {"one_way_time": curve.time_at(edges[:-1]).round(6), "record": np.full(len(edges) - 1, stations.record[0])}
    levels = {"record": stations.record, "depth": stations.depth, "time": times, "loss": ratios.loss}
    levels |= {"loss_by_centroid": centroids, "fitted_loss": zones.fitted}
    return Attenuation(Table(table), Table(levels))


def _components(gather: Gather) -> list[Component]:
    """Those that hold the direct P wave. All of a geophone's are taken, so that the wave's direction does not count."""
    choices = ([Component.P], [Component.ALONG_RAY], [Component.Z, Component.R, Component.H1, Component.H2])
    held = ([name for name in names if name in gather and gather[name].live.any()] for names in choices)
    return next(filter(None, held), list(gather.components)[:1])


def _without_gauge(spectra: Spectra, waves: DirectWaves, gauge_length: float | None) -> Spectra:
    """A gauge of length L scales a wave of slowness s along the fibre by sinc(f·L·s), which varies with the rock."""
    if gauge_length is None:
        note(UnknownGauge())
        return spectra
    along = waves.stations.measured_depth
    ends = np.clip([along - gauge_length, along + gauge_length], along[0], along[-1])
    slowness = np.diff(np.interp(ends, along, waves.picks), axis=0)[0] / np.diff(ends, axis=0)[0]
    response = np.sinc(spectra.frequencies * gauge_length * slowness[:, None])
    kept = np.minimum.accumulate(np.quantile(response, 0.05, axis=0)) > _WEAKEST_GAUGE
    amplitudes = spectra.amplitudes / np.maximum(response, _WEAKEST_GAUGE)
    return Spectra(
        spectra.frequencies[kept], amplitudes[:, kept], spectra.noise[kept], spectra.duration, spectra.response[:, kept]
    )


def _boundaries(tops: tuple[float, ...], depths: Floats, times: Floats) -> Floats | None:
    """The travel times of the tops that lie among the levels."""
    if not tops:
        return None
    inside = [top for top in sorted(set(tops)) if depths[0] < top < depths[-1]]
    return np.unique(np.interp(inside, depths, times))


def _zone_table(zones: Zones, edges: Floats, periods: Floats, sensitivity: float) -> dict[str, Any]:
    """`periods` is each zone's travel time, in the wave's periods."""
    doubts = {
        "the zone is too short, under a period of travel": periods < 1,
        "the band is too narrow to measure a slope": zones.frequencies < _FEWEST_FREQUENCIES,
        "the wave rings on past the window, as one of a narrow band does; try a longer window": np.full(
            len(periods), sensitivity < _LEAST_SENSITIVITY
        ),
        "high frequencies grow with depth, as interference or a changing source can make them": (
            zones.by_ratios < -_SETTLED_DEVIATIONS * zones.uncertainty
        ),
        "the loss is too small to tell from none": zones.by_ratios <= _SETTLED_DEVIATIONS * zones.uncertainty,
    }
    reasons = np.select(list(doubts.values()), list(doubts), "")
    for reason in dict.fromkeys(reasons[reasons != ""].tolist()):
        note(UnsettledQ(reason))
    q = 1 / np.where(reasons == "", zones.by_ratios, np.nan)
    by_centroids = 1 / np.where((reasons == "") & (zones.by_centroids > 0), zones.by_centroids, np.nan)
    return {
        "top": edges[:-1],
        "q": q.round(2),
        "q_uncertainty": (zones.uncertainty * q**2).round(2),
        "bottom": edges[1:],
        "q_by_centroid": by_centroids.round(2),
        "inverse_q": zones.by_ratios.round(6),
        "inverse_q_uncertainty": zones.uncertainty.round(6),
        "reason": reasons,
    }
