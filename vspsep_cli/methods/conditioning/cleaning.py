"""Find and repair a recording's troubles, one kind after another. A trace with none keeps every bit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.methods.conditioning.repairs.bias import repair_bias
from vspsep_cli.methods.conditioning.repairs.bursts import repair_bursts
from vspsep_cli.methods.conditioning.repairs.clipping import repair_clipping
from vspsep_cli.methods.conditioning.repairs.common_mode import repair_common_mode
from vspsep_cli.methods.conditioning.repairs.fading import repair_fading
from vspsep_cli.methods.conditioning.repairs.hum import repair_hum
from vspsep_cli.methods.conditioning.repairs.out_of_band import repair_out_of_band
from vspsep_cli.methods.conditioning.repairs.polarity import repair_polarity
from vspsep_cli.methods.conditioning.repairs.ringing import repair_ringing
from vspsep_cli.methods.conditioning.repairs.spikes import repair_spikes
from vspsep_cli.methods.conditioning.repairs.steel import repair_steel
from vspsep_cli.methods.conditioning.repairs.working import Finding, Trouble, WorkingTraces
from vspsep_cli.methods.conditioning.settings import CleanSettings
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

_EVERY_KIND = CleanSettings()
_DONE = {
    Trouble.SPIKE: "spikes were replaced by interpolation",
    Trouble.CLIPPING: "clipped peaks were rebuilt, so their amplitudes are estimates",
    Trouble.BIAS: "a constant bias was subtracted",
    Trouble.HUM: "hum was subtracted",
    Trouble.OUT_OF_BAND: "noise outside the signal's band was filtered out",
    Trouble.COMMON_MODE: "noise common to all channels was subtracted",
    Trouble.FADED: "faded channels were replaced from their neighbours",
    Trouble.REVERSED: "reversed levels were turned over",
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
    components, findings = dict(gather.components), {name: list[Finding]() for name in gather.components}
    for name, recorded in gather.components.items():
        if not recorded.live.any():
            continue
        scale = np.float32(amplitude_scale(recorded.samples))
        traces = WorkingTraces(recorded.live_samples / scale, gather.stations[recorded.live], gather.interval, name)
        for repair in _repairs(settings, name):
            findings[name] += repair(traces)
        if findings[name]:
            components[name] = recorded.with_live_samples(np.multiply(traces.samples, scale, out=traces.samples))
            _note(findings[name], traces)
    return Cleaned(gather, gather.with_components(components), findings)


def _repairs(settings: CleanSettings, component: Component) -> Iterator[Callable[[WorkingTraces], list[Finding]]]:
    """The recorder's troubles come off first, as they went on last; then those that need sound neighbours."""
    fibre = component.on_fibre
    in_order = (
        (repair_spikes, settings.spikes),
        (repair_clipping, settings.clipping),
        (repair_bias, settings.bias),
        (repair_hum, settings.hum),
        (repair_out_of_band, settings.out_of_band),
        (repair_common_mode, settings.common_mode and fibre),
        (repair_fading, settings.fading and fibre),
        (repair_polarity, settings.reversals and not fibre),
        (repair_ringing, settings.ringing and not fibre),
        (repair_bursts, settings.bursts),
        (repair_steel, settings.cable if fibre else settings.casing),
        (repair_polarity, settings.reversals and not fibre),  # again, for levels that other troubles hid
    )
    return (repair for repair, wanted in in_order if wanted)


def _note(findings: list[Finding], traces: WorkingTraces) -> None:
    for trouble in dict.fromkeys(each.trouble for each in findings):
        alike = [each for each in findings if each.trouble is trouble]
        depths = traces.along[sorted({each.row for each in alike if each.row is not None}) or slice(None)]
        frequencies = sorted({round(each.frequency) for each in alike if np.isfinite(each.frequency)})
        note(Repaired(trouble, traces.component, len(depths), float(depths[0]), float(depths[-1]), tuple(frequencies)))
