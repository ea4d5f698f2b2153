"""Exact reflections from plane beds in uniform rock, by mirroring the source. The well head is at (0, 0)."""

from dataclasses import replace

import numpy as np

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations, axis_angles

VP, INTERVAL = 2500.0, 0.002
UNIFORM = VelocityModel.of(0, VP, 1400)
WAVELET = Ricker(30)
FLAT = ((800.0, 0.0, 0.1),)  # each bed's depth at the well head, its dip to the east in degrees, and its coefficient


def stations(source, record=1, levels=12, lean=(0.0, 0.0)):
    """`lean` is the well's metres east and north for each metre down."""
    depth = np.linspace(250, 550, levels)
    x, y, ones = lean[0] * depth, lean[1] * depth, np.ones(levels)
    inclination, azimuth = axis_angles(np.tile([*lean, 1.0], (levels, 1)))
    offset, measured = np.hypot(x - source[0], y - source[1]), depth * np.linalg.norm([*lean, 1])
    sources = 0 * ones, source[0] * ones, source[1] * ones
    return Stations(depth, x, y, *sources, offset, np.full(levels, record), measured, inclination, azimuth)


def wave(places, origin, size, component, samples):
    """From a point source, with this amplitude at 1 m."""
    ray = places.position - origin
    length = np.linalg.norm(ray, axis=1, keepdims=True)
    delayed = INTERVAL * np.arange(samples) - length / VP
    along_hole = np.sum(ray * places.tool_axis, axis=1, keepdims=True) / length
    if component == "strain-rate":
        return -size / length * along_hole**2 / VP * (WAVELET.at(delayed + 1e-5) - WAVELET.at(delayed - 1e-5)) / 2e-5
    gain = {"p": 1, "z": ray[:, 2:] / length, "along-hole": along_hole, "strain": -(along_hole**2) / VP}[component]
    return size / length * gain * WAVELET.at(delayed)


def shot(source, record=1, *, beds=FLAT, component="p", samples=500, direct=0.0, **well):
    places, origin = stations(source, record, **well), np.array([*source, 0.0])
    traces = wave(places, origin, direct, component, samples)
    for depth, dip, coefficient in beds:
        normal = np.array([-np.sin(np.radians(dip)), 0, np.cos(np.radians(dip))])
        mirrored = origin + 2 * normal * (depth * normal[2] - origin @ normal)
        traces += wave(places, mirrored, coefficient, component, samples)
    return Gather.of({component.replace("along-hole", "z"): traces}, places, INTERVAL)


def walkaway(shots=31, reach=1100.0, north=0.0, **options):
    """On a line from west to east."""
    return [shot((x, north), number, **options) for number, x in enumerate(np.linspace(-reach, reach, shots), 1)]


def with_history(gathers, *steps):
    return [replace(gather, history=steps) for gather in gathers]
