import numpy as np
import pytest

from benchmarks.scoring import decibels
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.source.ghost import deghost
from vspsep_cli.methods.source.settings import DeghostSettings
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations


def deghosted(gather, monitor, domain=None):
    return deghost(gather, DeghostSettings(domain=domain), monitor=monitor).signatures


def signature(times):
    return sum(0.5**n * np.exp(-(((times - 0.05 - 0.08 * n) / (0.005 + 0.002 * n)) ** 2)) for n in range(4))


def heard(times, distance, rate):
    left = (times - distance / 1500) / (1 + rate / 1500)
    return signature(left) / (distance + rate * left)


def recording(monitor, times, scale=1.0, name="hydrophone"):
    trace = heard(times, monitor.direct_distance, monitor.direct_rate)
    trace -= heard(times, monitor.ghost_distance, monitor.ghost_rate)
    return Gather.of({name: [scale * trace, 0 * trace]}, Stations.in_well([5, 5]), times[1] - times[0], times[0])


@pytest.mark.parametrize("domain", ["frequency", "time"])
@pytest.mark.parametrize("monitor", [Monitor(1.0, 7.3), Monitor(4.1, 5.0)], ids=["near", "ghost almost as strong"])
@pytest.mark.parametrize(("interval", "start", "scale"), [(0.00025, 0, 1e20), (0.002, -0.03, 1e-20)])
def test_recovers_the_signature(domain, monitor, interval, start, scale):
    times = np.arange(start, 0.45, interval)
    found = deghosted(recording(monitor, times, scale), monitor, domain=domain)["hydrophone"].samples
    assert decibels(found[0], scale * signature(times)) > 110
    assert not found[1].any()


@pytest.mark.parametrize("domain", ["frequency", "time"])
def test_a_trace_cut_in_a_bubble_pulse_does_not_ring(domain):
    monitor, times = Monitor(1.0, 7.3), np.arange(0, 0.13, 0.0005)
    found = deghosted(recording(monitor, times), monitor, domain=domain)["hydrophone"].samples
    # The last r/c of the signature reached the hydrophone after the record had ended.
    assert decibels(found[0, :-8], signature(times)[:-8]) > 75


def test_follows_a_rising_bubble():
    monitor, times = Monitor(1.5, 9.0, direct_rate=-1.2, ghost_rate=-1.2), np.arange(0, 0.45, 0.0005)
    gather = recording(monitor, times, name="z")
    assert decibels(deghosted(gather, monitor)["z"].samples[0], signature(times)) > 110
    assert decibels(deghosted(gather, Monitor(1.5, 9.0))["z"].samples[0], signature(times)) < 25
    with pytest.raises(SettingsError, match="domain=time"):
        deghosted(gather, monitor, domain="frequency")


@pytest.mark.parametrize("monitor", [Monitor(7, 1), Monitor(1, 7, direct_rate=-5)])
def test_refuses_impossible_distances(monitor):
    with pytest.raises(SettingsError, match="direct_distance"):
        deghosted(recording(Monitor(1, 7), np.arange(0, 0.45, 0.002)), monitor)


def test_refuses_geophones():
    gather = Gather.of({"z": np.eye(2), "r": np.eye(2)}, Stations.in_well([5, 5]), 0.001)
    with pytest.raises(DataError, match="no hydrophone"):
        deghosted(gather, Monitor(1, 7))
