"""Header fields that change what the samples mean, and that are set but not acted on.

Contractors fill many of them with leftovers, so none is trusted unasked. Each gets a warning that has the config's
line for it. A file that vspsep wrote gets none, since the step that read its input gave them.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.core.arrays import Integers
from vspsep_cli.diagnostics import Diagnostic, held_back, note, note_all
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.segy import gains
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Binary
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import NO_ORIGIN

_STATICS = {
    trace.TOTAL_STATIC: "a static has shifted the traces by {}, so their times are not those of travel",
    trace.SOURCE_STATIC: "a source static of {} is given, and is not applied",
    trace.RECEIVER_STATIC: "a receiver static of {} is given, and is not applied",
}
_POWERS_OF_TEN = (10, 100, 1000, 10_000)  # the time scalars that the standard allows, beside 1
_UNITS = {1: "Pa", 2: "V", 3: "mV", 4: "A", 5: "m", 6: "m/s", 7: "m/s²", 8: "N", 9: "W"}  # bytes 203 and 211
_NOT_VELOCITY = {1: "pressure", 5: "displacement", 7: "acceleration"}
_RECOVERIES = {2: "a gain for spreading", 3: "AGC", 4: "some gain"}  # byte 3253
_HORIZONTAL_SOURCES = (2, 3, 5, 6, 8, 9)  # byte 217
_TEST_DATA, _BINARY_GAIN, _NOT_RECOVERED, _NOT_CORRELATED, _SWEEP = 2, 2, 2, 1, 6  # bytes 35, 119, 3251, 125 and 29
# What byte 3257's codes say of each sensor, as the config's `polarity` would.
_POLARITIES = {1: {"z": "down", "hydrophone": "negative"}, 2: {"z": "up", "hydrophone": "positive"}}
_PAIRS_INSPECTED = 32  # of neighbouring traces, whose samples must be read


@dataclass(frozen=True)
class UnusedField(Diagnostic):
    """`remedy` is what would act on the field, if anything."""

    name: str
    byte: int
    meaning: str
    remedy: str = ""

    @property
    def warning(self) -> str:
        ignoring = f"put `format: {{ignore: [{self.byte}]}}` in the config"
        advice = f"{self.remedy}, or if that is wrong, {ignoring}" if self.remedy else f"to accept that, {ignoring}"
        return f"{self.name}: byte {self.byte} says that {self.meaning}; {advice}"


@dataclass(frozen=True)
class Uncorrelated(UnusedField):
    pass


@contextmanager
def uncorrelated_expected() -> Iterator[None]:
    """For opening records that are about to be correlated."""
    try:
        with held_back() as noted:
            yield
    finally:
        note_all(each for each in noted if not isinstance(each, Uncorrelated))


def note_unused_fields(inputs: Inputs, origins: Mapping[Component, Integers]) -> None:
    """`origins` has the rows of each component."""
    if all(file.layout.is_ours for file in inputs.files):
        return
    fields = _Fields(inputs, {name: rows[rows != NO_ORIGIN] for name, rows in origins.items()})
    for found in (*_times(fields), *_gains(fields), *_processing(fields), *_signs(fields), *_sensors(fields)):
        if found.byte not in inputs.config.format.ignore:
            note(found)


class _Fields:
    """The standard's fields on the seismic traces."""

    def __init__(self, inputs: Inputs, components: Mapping[Component, Integers]) -> None:
        self.inputs, self.components, self.config = inputs, components, inputs.config
        self.rows = np.sort(np.concatenate(list(components.values())))
        self.revision = min(file.layout.binary.revision for file in inputs.files)
        geophones = [rows for name, rows in components.items() if name != Component.HYDROPHONE]
        self.geophones = np.sort(np.concatenate(geophones)) if geophones else self.rows[:0]

    def __getitem__(self, byte: int) -> NDArray:
        return self.inputs.standard(byte)[self.rows]

    def milliseconds(self, byte: int) -> NDArray:
        return 1e3 * self.inputs.joined(lambda file: file.time(byte))[self.rows]

    def in_binary(self, field: Binary) -> set[int]:
        return {file.layout.binary[field] for file in self.inputs.files}

    def differs(self, values: NDArray) -> bool:
        """Among sensors of one kind. A hydrophone is expected to have a gain and a unit of its own."""
        kinds = self.geophones, self.components.get(Component.HYDROPHONE, self.rows[:0])
        return any(len(rows) and np.ptp(values[rows]) for rows in kinds)

    def unused(self, byte: int | Binary, meaning: str, remedy: str = "") -> UnusedField:
        return UnusedField(self.inputs.name, byte.value[0] if isinstance(byte, Binary) else byte, meaning, remedy)


def _times(fields: _Fields) -> Iterator[UnusedField]:
    for byte, meaning in _STATICS.items():
        # Once a total has been applied, the other two are its parts.
        if fields[byte].any() and (byte == trace.TOTAL_STATIC or not fields[trace.TOTAL_STATIC].any()):
            yield fields.unused(byte, meaning.format(_span(fields.milliseconds(byte), "ms")))
    if fields.config.format.start is not None:
        return
    lags = fields.milliseconds(trace.LAG_A) + fields.milliseconds(trace.LAG_B)
    starts = 1e3 * fields.inputs.start_times[fields.rows]
    applied = {trace.LAG_A, trace.LAG_B} & set(fields.config.format.apply)
    if not applied and ((lags != 0) & ~np.isclose(starts, -lags)).any():
        byte = trace.LAG_A if fields[trace.LAG_A].any() else trace.LAG_B
        meaning = f"the shot lags the start of the trace by {_span(lags, 'ms')}, but times are counted from byte 109"
        yield fields.unused(byte, meaning, _applying(byte))
    scalars = np.abs(fields[trace.TIME_SCALAR][fields[trace.DELAY] != 0].astype(int))
    remedy = "set `format.start` to the first sample's time in seconds"
    if not fields.revision and np.isin(scalars, _POWERS_OF_TEN).any():
        yield fields.unused(trace.TIME_SCALAR, "the delay is scaled, but revision 0 has no such scalar", remedy)
    elif fields.revision and not np.isin(scalars, (0, 1, *_POWERS_OF_TEN)).all():
        yield fields.unused(trace.TIME_SCALAR, "the delay is scaled by no power of ten, which was done", remedy)


def _gains(fields: _Fields) -> Iterator[UnusedField]:
    """A gain that all traces share changes no result, except for a weighting, which says what a sample is worth."""
    inputs = fields.inputs
    meanings = {
        trace.INSTRUMENT_GAIN: "the traces were recorded with different gains, which are not undone",
        trace.WEIGHTING: "the samples have a weighting of 2^-N, which is not applied",
        trace.TRANSDUCTION: "the sensors differ in sensitivity or are reversed, which is not allowed for",
    }
    for byte, meaning in meanings.items():
        pending = [file for file in inputs.files if byte not in file.applied and file.standard(byte).any()]
        if not pending or (byte == trace.TRANSDUCTION and not fields.revision):
            continue
        factors = gains.factors(byte, inputs.standard)
        if factors is None:
            continue
        if (
            fields.differs(factors)
            or (factors[fields.rows] < 0).any()
            or (byte == trace.WEIGHTING and fields[byte].any())
        ):
            yield fields.unused(byte, meaning, _applying(byte))
    if fields.differs(inputs.standard(trace.EARLY_GAIN)):
        yield fields.unused(trace.EARLY_GAIN, "the traces began with different gains, which are not undone")
    if _NOT_RECOVERED in fields.in_binary(Binary.GAIN_RECOVERED) and (fields[trace.GAIN_TYPE] == _BINARY_GAIN).any():
        yield fields.unused(Binary.GAIN_RECOVERED, "the recorder's binary gain is still in the samples")
    for byte in (trace.SUMMED, trace.STACKED):
        if _amplitude_follows(fields, np.maximum(inputs.standard(byte), 1)):
            meaning = f"{_span(fields[byte], 'shots')} were added for a trace, and its amplitude grows with the number"
            yield fields.unused(byte, meaning)


def _amplitude_follows(fields: _Fields, counts: Integers) -> bool:
    """Whether stacks are sums and not means, from the neighbours of one component between which the count changes."""
    pairs = np.hstack([[rows[:-1], rows[1:]] for rows in fields.components.values()])
    pairs = pairs[:, counts[pairs[0]] != counts[pairs[1]]][:, :_PAIRS_INSPECTED]
    if not pairs.size:
        return False
    rows, place = np.unique(pairs, return_inverse=True)
    with np.errstate(all="ignore"):  # dead and spoiled traces drop out
        peaks = np.abs(fields.inputs.samples(rows)).max(axis=1)[place.reshape(pairs.shape)]
        powers = np.log(peaks[1] / peaks[0]) / np.log(counts[pairs[1]] / counts[pairs[0]])
    return bool(np.isfinite(powers).any() and np.median(powers[np.isfinite(powers)]) > 0.5)


def _processing(fields: _Fields) -> Iterator[UnusedField]:
    for code in fields.in_binary(Binary.AMPLITUDE_RECOVERY) & set(_RECOVERIES):
        meaning = f"{_RECOVERIES[code]} has been applied, so amplitudes are not as recorded"
        yield fields.unused(Binary.AMPLITUDE_RECOVERY, meaning)
    # Many files of impulsive sources say "not correlated" too, so it counts only beside a sweep.
    described = any(fields.in_binary(Binary.SWEEP_LENGTH) | fields.in_binary(Binary.SWEEP_END_FREQUENCY))
    has_sweep = described or fields[trace.SWEEP_LENGTH].any() or _SWEEP in fields.inputs.column(trace.TRACE_CODE)
    in_traces = (fields[trace.CORRELATED] == _NOT_CORRELATED).any()
    in_binary = _NOT_CORRELATED in fields.in_binary(Binary.CORRELATED) and not fields[trace.CORRELATED].any()
    if has_sweep and (in_traces or in_binary):
        byte = trace.CORRELATED if in_traces else Binary.CORRELATED.value[0]
        meaning = "these vibrator records are not correlated"
        yield Uncorrelated(fields.inputs.name, byte, meaning, "run `vspsep correlate` first")
    if 0 < (tests := int((fields[trace.DATA_USE] == _TEST_DATA).sum())) < len(fields.rows):
        yield fields.unused(trace.DATA_USE, f"{tests} trace(s) are tests, which are processed with the rest")


def _signs(fields: _Fields) -> Iterator[UnusedField]:
    for code in fields.in_binary(Binary.POLARITY) & set(_POLARITIES):
        for name, sign in _POLARITIES[code].items():
            unsaid = getattr(fields.config.polarity, name) is None
            if name in fields.components and unsaid and sign in ("up", "negative"):
                meaning = f"`{name}` has the opposite polarity to the one that it is read with"
                yield fields.unused(Binary.POLARITY, meaning, f"put `polarity: {{{name}: {sign}}}` in the config")
    for code in fields.in_binary(Binary.VIBRATOR_POLARITY) & set(range(2, 9)):
        yield fields.unused(Binary.VIBRATOR_POLARITY, f"the signal lags the pilot sweep by about {45 * (code - 1)}°")


def _sensors(fields: _Fields) -> Iterator[UnusedField]:
    """These bytes were anybody's before revision 1."""
    if not fields.revision:
        return
    units = fields.inputs.standard(trace.VALUE_UNIT)
    stated = set(np.unique(units[fields.geophones]).tolist()) - {0}
    if stated <= set(_UNITS) and len(stated) > 1:
        listed = " and ".join(_UNITS[code] for code in sorted(stated))
        yield fields.unused(trace.VALUE_UNIT, f"the traces are in {listed}, but they are taken to be in one unit")
    elif len(stated) == 1 and stated <= set(_NOT_VELOCITY) and not any(name.on_fibre for name in fields.components):
        yield fields.unused(trace.VALUE_UNIT, f"the samples are {_NOT_VELOCITY[min(stated)]}, not particle velocity")
    if np.isin(fields[trace.SOURCE_TYPE], _HORIZONTAL_SOURCES).all():
        yield fields.unused(trace.SOURCE_TYPE, "the source was horizontal, so the strong arrival may be S and not P")


def _applying(byte: int) -> str:
    return f"to act on it, put `format: {{apply: [{byte}]}}` in the config"


def _span(values: NDArray, unit: str) -> str:
    return " to ".join(dict.fromkeys(f"{value + 0:g}" for value in (values.min(), values.max()))) + f" {unit}"
