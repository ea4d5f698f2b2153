"""Find and repair a recording's troubles, one kind after another. A trace with none keeps every bit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.methods.conditioning.repairs.bias import repair_bias
from vspsep_cli.methods.conditioning.repairs.bursts import repair_hidden_bursts, repair_loud_bursts
from vspsep_cli.methods.conditioning.repairs.casing import repair_early_casing
from vspsep_cli.methods.conditioning.repairs.clipping import repair_clipping
from vspsep_cli.methods.conditioning.repairs.common_mode import repair_common_mode, repair_ruling_common_mode
from vspsep_cli.methods.conditioning.repairs.fading import repair_fading
from vspsep_cli.methods.conditioning.repairs.gains import repair_gains
from vspsep_cli.methods.conditioning.repairs.hum import repair_hum
from vspsep_cli.methods.conditioning.repairs.out_of_band import repair_out_of_band
from vspsep_cli.methods.conditioning.repairs.overflow import repair_overflow
from vspsep_cli.methods.conditioning.repairs.polarity import repair_polarity
from vspsep_cli.methods.conditioning.repairs.ringing import repair_ringing
from vspsep_cli.methods.conditioning.repairs.spikes import repair_spikes
from vspsep_cli.methods.conditioning.repairs.steel import repair_cable, repair_casing
from vspsep_cli.methods.conditioning.repairs.working import Finding, Trouble, WorkingTraces
from vspsep_cli.methods.conditioning.settings import CleanSettings
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

Repair = Callable[[WorkingTraces], list[Finding]]

_EVERY_KIND = CleanSettings()
_DONE = {
    Trouble.OVERFLOW: "peaks that overflowed their number format were unwrapped",
    Trouble.SPIKE: "spikes were replaced by interpolation",
    Trouble.CLIPPING: "clipped peaks were rebuilt, so their amplitudes are estimates",
    Trouble.BIAS: "a constant bias was subtracted",
    Trouble.HUM: "hum was subtracted",
    Trouble.HUM_DRIFT: "hum that drifts was followed, which also takes some signal within a few hertz of it",
    Trouble.OUT_OF_BAND: "noise outside the signal's band was filtered out",
    Trouble.COMMON_MODE: "noise common to all channels was subtracted",
    Trouble.FADED: "faded channels were replaced from their neighbours",
    Trouble.GAIN: "levels with a wrong gain were scaled to their neighbours",
    Trouble.REVERSED: "reversed levels were turned over, to the sign that most levels have",
    Trouble.RINGING: "the resonance of ringing levels was divided out",
    Trouble.CASING: "the ringing of free casing was subtracted",
    Trouble.CABLE: "the ringing of free cable was subtracted",
    Trouble.BURST: "bursts of noise were replaced from the neighbouring levels",
}


@dataclass(frozen=True)
class Repaired(Diagnostic):
    """One kind of trouble on one component: on how many `traces`, between which measured depths (m), and at which
    `frequencies` (whole Hz) if it has any."""

    trouble: Trouble
    component: Component
    traces: int
    top: float
    bottom: float
    frequencies: tuple[int, ...]

    @property
    def warning(self) -> str:
        return f"{_DONE[self.trouble]}; `table=` says where"


@dataclass(frozen=True)
class Cleaned(Result):
    recorded: Gather
    cleaned: Gather
    findings: dict[Component, list[Finding]]

    @cached_property
    def noise(self) -> Gather:
        return self.recorded - self.cleaned

    @cached_property
    def table(self) -> Table:
        """A row for each finding. One that belongs to the whole gather has no depth."""
        return Table.joined([self._rows(name, findings) for name, findings in self.findings.items()])

    def _rows(self, name: Component, findings: list[Finding]) -> Table:
        gather = self.recorded
        stations = gather.stations[gather[name].live][np.array([each.row or 0 for each in findings], int)]
        everywhere = np.array([each.row is None for each in findings], bool)

        def column(field: str) -> Floats:
            return np.array([getattr(each, field) for each in findings], float)

        return Table(
            {
                "record": stations.record,
                "depth": np.where(everywhere, np.nan, stations.depth),
                "component": np.array([str(name)] * len(findings), str),
                "trouble": np.array([str(each.trouble) for each in findings], str),
                "measured_depth": np.where(everywhere, np.nan, stations.measured_depth),
                "start": (gather.start + gather.interval * column("first")).round(7),
                "end": (gather.start + gather.interval * column("last")).round(7),
                "frequency": column("frequency").round(2),
            }
        )


@method
def clean(gather: Gather, settings: CleanSettings = _EVERY_KIND) -> Cleaned:
    live = [name for name, traces in gather.components.items() if traces.live.any()]
    scales = {name: _scale(gather, name) for name in live}
    samples: dict[Component | None, Floats] = {name: gather[name].live_samples / scales[name] for name in live}
    working = {
        name: WorkingTraces(
            samples[name],
            gather.stations[gather[name].live],
            gather.interval,
            name,
            samples.get(_partner(gather, name)),
        )
        for name in live
    }
    findings = {name: list[Finding]() for name in gather.components}
    for repair, is_wanted, on_geophones, on_fibres in _in_order(settings):
        for name, traces in working.items():
            if is_wanted and (on_fibres if name.on_fibre else on_geophones):
                findings[name] = list(dict.fromkeys([*findings[name], *repair(traces)]))  # some repairs run twice
    components = dict(gather.components)
    for name, traces in working.items():
        if findings[name]:
            components[name] = gather[name].with_live_samples(np.multiply(traces.samples, scales[name], traces.samples))
            _note(findings[name], traces)
    return Cleaned(gather, gather.with_components(components), findings)


def _partner(gather: Gather, name: Component) -> Component | None:
    """The other horizontal of a tool that may spin, if it is live at the same stations."""
    other = {Component.H1: Component.H2, Component.H2: Component.H1}.get(name)
    return other if other and other in gather and np.array_equal(gather[name].live, gather[other].live) else None


def _scale(gather: Gather, name: Component) -> np.float32:
    return np.float32(amplitude_scale(gather[name].samples, gather[_partner(gather, name) or name].samples))


def _in_order(settings: CleanSettings) -> tuple[tuple[Repair, bool, bool, bool], ...]:
    """Each repair, whether it is wanted, and whether it suits geophones and fibres.

    The recorder's troubles come off first, as they went on last. Those that need sound neighbours follow.
    """
    both, geophones, fibres = (True, True), (True, False), (False, True)
    return (
        (repair_overflow, settings.clipping, *both),
        (repair_spikes, settings.spikes, *both),
        (repair_clipping, settings.clipping, *both),
        (repair_bias, settings.bias, *both),
        (repair_ruling_common_mode, settings.common_mode, *fibres),
        (repair_hum, settings.hum, *both),
        (repair_out_of_band, settings.out_of_band, *both),
        (repair_common_mode, settings.common_mode, *fibres),
        (repair_fading, settings.fading, *fibres),
        (repair_gains, settings.gains, *geophones),
        (repair_early_casing, settings.casing, *geophones),
        (repair_polarity, settings.reversals, *geophones),
        (repair_ringing, settings.ringing, *geophones),
        (repair_loud_bursts, settings.bursts, *both),
        (repair_cable, settings.cable, *fibres),
        (repair_casing, settings.casing, *geophones),
        (repair_hidden_bursts, settings.bursts, *both),  # only now, as ringing steel is out of step at its ends too
        (repair_polarity, settings.reversals, *geophones),  # again, for levels that other troubles hid
    )


def _note(findings: list[Finding], traces: WorkingTraces) -> None:
    for trouble in dict.fromkeys(each.trouble for each in findings):
        alike = [each for each in findings if each.trouble is trouble]
        depths = traces.along[sorted({each.row for each in alike if each.row is not None}) or slice(None)]
        frequencies = sorted({round(each.frequency) for each in alike if np.isfinite(each.frequency)})
        note(Repaired(trouble, traces.component, len(depths), float(depths[0]), float(depths[-1]), tuple(frequencies)))
