"""`vspsep filter`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.work import Step
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import SettingsError, blamed_on
from vspsep_cli.methods.conditioning.settings import FilterSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import TableFile
from vspsep_cli.options import Number, Option

if TYPE_CHECKING:
    from vspsep_cli.methods.conditioning.inverse_q import Absorption
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


class _QualityFactor(TableFile):
    """One Q, or a table of zones."""

    metavar = "Q|FILE.csv"

    def checked(self, value: Any) -> Any:
        try:
            number = float(value)
        except (TypeError, ValueError):
            return super().checked(value)
        return Number(1).checked(number)

    def spelled(self, value: Any) -> str:
        return f"{value:.10g}" if isinstance(value, float) else super().spelled(value)


_FILTERED = Output("filtered", "The filtered traces.", main=True)
_READS = {
    "inverse_q": Option(_QualityFactor(), "Undo the absorption of one Q, or of the zones that `attenuation` found."),
    "picks": Option(TableFile(), "Count the mutes' times from these first breaks.", otherwise="from time zero"),
}


@operation(FilterSettings, _FILTERED, reads=_READS)
def declared(
    job: Job, settings: FilterSettings, inverse_q: float | TableSource | None, picks: TableSource | None
) -> Plan:
    """Band-pass, notch, gain, mute, shift or resample, or undo absorption.

    The order is inverse Q, band and notches, gain, AGC, mutes, shift and resampling. For another, pipe one filter
    into the next. Band, notch and resampling have zero phase. To remove hum with no notch in the signal, use clean.

    \b
      vspsep filter in.sgy --band 5,10,80,100 --resample 0.002 -o out.sgy
      vspsep filter up.sgy --inverse-q 80 --gain 1 --picks picks.csv --mute-before 0.02 -o out.sgy
    """
    from vspsep_cli.methods.conditioning.filtering import dominant_frequency, filter_traces

    steps = (inverse_q, settings.band, settings.notch or None, settings.gain, settings.agc, settings.shift)
    if all(step is None for step in (*steps, settings.resample)) and not settings.mutes:
        raise SettingsError("nothing is asked for; give a filter such as `band=`, `gain=` or `resample=`")
    if picks is not None and not settings.mutes:
        raise SettingsError("`picks=` only times the mutes; give `mute_before=` or `mute_after=` too")
    absorption = None if inverse_q is None else _absorption(inverse_q)
    if absorption and settings.q_phase and not settings.q_frequency:
        settings = replace(settings, q_frequency=float(f"{dominant_frequency(job.survey[0]):.3g}"))
        job.record(q_frequency=settings.q_frequency)
    step = Step(filter_traces, [_FILTERED], settings=settings, absorption=absorption)
    return job.map(step, lookups=job.picks(picks), over=job.survey if picks is not None else job.survey.in_blocks())


def _absorption(source: float | TableSource) -> Absorption:
    from vspsep_cli.formats.tables.csv_files import read_table
    from vspsep_cli.formats.tables.sheets import Column
    from vspsep_cli.formats.units import Dimension
    from vspsep_cli.methods.conditioning.inverse_q import Absorption

    if isinstance(source, float):
        return Absorption.uniform(source)
    columns = Column("top", Dimension.LENGTH), Column("q", Dimension.NUMBER), Column("one_way_time", Dimension.TIME)
    table, name = read_table(source, columns), source if isinstance(source, Path) else "the table"
    with blamed_on(name):
        absorption = Absorption.of(table)
    if unknown := int((absorption.rates == 0).sum()):
        warn(f"{name} has no Q for {unknown} zone(s), so their absorption stays; fill in `q` to undo it")
    return absorption
