"""The dips in a section, which set a migration's aperture and correct the amplitudes of dipping beds."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from vspsep_cli.core.arrays import Complexes, Floats, Integers, amplitude_scale
from vspsep_cli.core.kirchhoff import BLOCK
from vspsep_cli.core.threads import chunks
from vspsep_cli.methods.imaging.acquisition import SourceWeights
from vspsep_cli.methods.imaging.calibration import calibrated_depths
from vspsep_cli.methods.imaging.summation import Summation, Sums
from vspsep_cli.methods.imaging.waves import sample_gathers
from vspsep_cli.survey.survey import Survey

_USUAL_DIP = 30.0  # degrees; the aperture where the data cannot choose one, as from a few shots
_TRIAL_DIP = 60.0  # degrees; the aperture of the trial image
_TRIAL_GATHERS, _TRIAL_LEVELS = 32, 12  # enough to show the strong beds, at the cost of a few shots
_LEAST_DIP = 20.0  # degrees; weak beds may be steeper than the strong ones that are measured
_SHARE_KEPT = 0.95  # of the trial image's energy, whose dips are kept whole
_DIP_MARGIN = 5.0  # degrees
_WINDOW = 1.0, 0.4  # wavelengths along and down the section: the standard deviations over which a dip is averaged
_FAINT = 1e-3  # of the strongest energy; where there is less, beds are taken to be flat
_SOURCES_SAMPLED, _LEVELS_SAMPLED = 100, 8  # for a ratio of two responses, which is smooth
_MOST_GAIN = 3.0  # beyond this, a bed is hardly lit, and raising it would raise artefacts
_DIMMEST = 0.1  # of the strongest response; added to both in their ratio


def _can_measure_dips(summation: Summation) -> bool:
    """Only a line of shots sees a point of a section from many sides."""
    distances = summation.mesh.points.distances
    fine = len(distances) > 2 and distances[1] - distances[0] <= summation.mesh.wavelength / 3
    return fine and summation.order == 0.5 and bool(summation.weights.spacings.any())


def steepest_dip(summation: Summation, survey: Survey) -> float:
    """In degrees, from a trial image of some of the survey."""
    if not _can_measure_dips(summation):
        return _USUAL_DIP
    gathers = sample_gathers(survey, summation.waves.component, _TRIAL_GATHERS, _TRIAL_LEVELS)
    sources = np.concatenate([summation.acquisition.places(gather.stations)[0] for gather in gathers])
    weights = SourceWeights.of(replace(summation.acquisition, sources=sources), summation.grid)
    trial = replace(summation.up_to_dip(_TRIAL_DIP), weights=weights)
    sums = trial.start()
    for gather in gathers:
        trial.add(sums, gather)
    slopes, energy = local_slopes(trial, sums)
    if not energy.any():
        return _USUAL_DIP
    steepness = np.quantile(np.abs(slopes), _SHARE_KEPT, weights=energy, method="inverted_cdf")
    return float(np.clip(np.ceil(np.degrees(np.arctan(steepness)) + _DIP_MARGIN), _LEAST_DIP, _TRIAL_DIP))


def local_slopes(summation: Summation, sums: Sums) -> tuple[Floats, Floats]:
    """(column, node): the tangent of the dip, positive if deeper along the section, and the energy that shows it."""
    analytic = calibrated_depths(summation, sums.image.sum(axis=1), sums.response.sum(axis=1))
    analytic = analytic / amplitude_scale(analytic.real)
    spacing, step = np.diff(summation.mesh.points.distances[:2])[0], np.diff(summation.mesh.depths[:2])[0]

    def averaged(products: np.ndarray) -> np.ndarray:
        """By node, which stands amid its depths."""
        blocks = np.roll(products, BLOCK // 2, axis=1).reshape(len(products), -1, BLOCK).sum(axis=2)
        widths = summation.mesh.wavelength * np.array(_WINDOW) / (spacing, BLOCK * step)
        return ndimage.gaussian_filter(blocks, widths, mode="constant")

    # The phase from each sample to its neighbours gives the wavenumbers along and down.
    along = averaged(np.pad(analytic[1:] * analytic[:-1].conj(), ((0, 1), (0, 0))))
    down = averaged(np.pad(analytic[:, 1:] * analytic[:, :-1].conj(), ((0, 0), (0, 1))))
    energy = np.abs(along)
    slopes = -(np.angle(along) / spacing) / np.maximum(np.angle(down) / step, np.pi / summation.mesh.wavelength)
    return slopes * energy / (energy + _FAINT * energy.max() + 1e-30), energy


def dip_gains(summation: Summation, sums: Sums, survey: Survey) -> Complexes | None:
    """(column, node): the survey's response to a flat bed, over that to a bed of the dip that the image has there."""
    if not _can_measure_dips(summation):
        return None
    slopes, _ = local_slopes(summation, sums)
    stations = survey.stations[_sampled_stations(survey)]
    responses = []
    for tilts in (np.zeros_like(slopes), slopes):
        tilted = replace(summation, operator=summation.operator._replace(tilts=tilts.astype(np.float32)))
        response = np.zeros((len(slopes), 1, 2, slopes.shape[1]), np.float32)
        for some in chunks(len(stations), _LEVELS_SAMPLED * _LEVELS_SAMPLED):
            tilted.add_response(response, stations[some])
        responses.append(response[:, 0, 0] + 1j * response[:, 0, 1])
    flat, dipping = responses
    # The kernel takes the time's curvature along the horizontal, so its response is low by about cos² of the dip.
    dipping *= 1 + slopes**2
    dim = _DIMMEST * np.abs(flat).max(axis=0) + 1e-15
    size = np.clip(np.hypot(np.abs(flat), dim) / np.hypot(np.abs(dipping), dim), 1 / _MOST_GAIN, _MOST_GAIN)
    return size * np.exp(1j * np.angle(flat * dipping.conj() + dim**2))


def _sampled_stations(survey: Survey) -> Integers:
    spans = survey.table.gathers
    spans = spans[:: -(-len(spans) // _SOURCES_SAMPLED)]
    levels = max(_LEVELS_SAMPLED, _SOURCES_SAMPLED // len(spans))  # a gather may hold many shots
    middles = (np.arange(levels) + 0.5) / levels
    return np.concatenate([np.unique(span.start + (middles * (span.stop - span.start)).astype(int)) for span in spans])
