"""Which component each trace is, and which traces are auxiliary or flagged dead."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Integers, Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.segy.headers import COMPONENT_CODES, ROTATED_Z_CODE, TRACE_CODE
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.headers import ComponentField

COMPONENTS = tuple(Component)
AUXILIARY = -1
UNPLACED = -2  # flagged dead, which overwrote its component's code

_STANDARD_CODES = {code: name for name, code in COMPONENT_CODES.items()} | {ROTATED_Z_CODE: Component.Z}
_PLAIN_CODES = (0, 1)
_DEAD_CODES = (2, 3)
_AUXILIARY_CODES = (*range(4, 11), *range(18, 22))
_SIGNATURE_CODES = (9, 10)


@dataclass(frozen=True)
class TraceKinds:
    """For each row, an index into `COMPONENTS` (or `AUXILIARY` or `UNPLACED`), and whether it is flagged dead."""

    component: Integers
    flagged: Mask
    origin: str


def find_kinds(inputs: Inputs, mapping: ComponentField | None) -> TraceKinds:
    parts = [
        _file_kinds(file, label, None if file.layout.is_ours else mapping, inputs.config.fibre.component)
        for file, label in zip(inputs.files, inputs.labels, strict=True)
    ]
    return TraceKinds(
        np.concatenate([part.component for part in parts]).astype(np.int8),
        np.concatenate([part.flagged for part in parts]),
        "; ".join(dict.fromkeys(part.origin for part in parts)),
    )


def place_flagged(component: Integers, level: Integers) -> Integers:
    """Give each `UNPLACED` trace the component that its level is shortest of, or in a tie, that of a neighbour."""
    unplaced, known = np.flatnonzero(component == UNPLACED), np.flatnonzero(component >= 0)
    if not len(unplaced):
        return component
    component = component.copy()
    present, first_seen = np.unique(component[known], return_index=True)
    present = present[np.argsort(first_seen)]
    counts = np.zeros((level.max() + 1, len(COMPONENTS)), np.int32)
    np.add.at(counts, (level[known], component[known]), 1)
    for row in unplaced:
        held = counts[level[row]]
        neighbour = component[known[min(int(np.searchsorted(known, row)), len(known) - 1)]]
        component[row] = present[np.argmin(2 * held[present] + (present != neighbour))]
        held[component[row]] += 1
    return component


def _file_kinds(
    file: SegyFile, label: Component | None, mapping: ComponentField | None, of_fibre: Component | None
) -> TraceKinds:
    codes = file.column(TRACE_CODE)
    remapped = list(mapping.codes) if mapping and mapping.byte == TRACE_CODE else []
    flagged = np.isin(codes, _DEAD_CODES) & ~np.isin(codes, remapped)
    seismic = ~np.isin(codes, _AUXILIARY_CODES) | np.isin(codes, remapped)
    if only_auxiliary := not seismic.any():
        seismic = ~seismic
    if label:
        if len(named := {str(_STANDARD_CODES[code]) for code in np.unique(codes) if code in _STANDARD_CODES}) > 1:
            warn(f"{file.name} is read as {label} throughout, but byte 29 says it holds {', '.join(sorted(named))}")
        component, origin = np.where(seismic, COMPONENTS.index(label), AUXILIARY), "the COMPONENT= label"
    elif mapping and mapping.order:
        component, origin = _by_order(file, seismic, mapping.order, mapping.run), "the order in the config"
    elif mapping and mapping.byte:
        values = file.column(mapping.byte, mapping.type)
        component = _by_code(file, values, mapping.byte, mapping.codes, seismic, flagged)
        origin = f"byte {mapping.byte}"
    elif np.isin(codes, list(_STANDARD_CODES)).any():
        plain = {} if np.isin(codes, (12, ROTATED_Z_CODE)).any() else dict.fromkeys(_PLAIN_CODES, Component.Z)
        component, origin = _by_code(file, codes, TRACE_CODE, _STANDARD_CODES | plain, seismic, flagged), "byte 29"
    elif of_fibre and not only_auxiliary:
        component, origin = np.where(seismic, COMPONENTS.index(of_fibre), AUXILIARY), "`fibre.quantity`"
    else:
        signatures = only_auxiliary and np.isin(codes, _SIGNATURE_CODES).all()
        assumed = Component.HYDROPHONE if signatures else Component.Z
        component, origin = np.where(seismic, COMPONENTS.index(assumed), AUXILIARY), f"no header says, so {assumed}"
        if flagged.mean() >= 0.5:
            warn(
                f"{file.name}: byte 29 flags {flagged.sum()} of {len(codes)} traces as dead; "
                "if its codes are components, say so under `headers.component` in the config"
            )
    return TraceKinds(component, flagged, origin)


def _by_order(file: SegyFile, seismic: Mask, order: list[Component], run: int) -> Integers:
    if seismic.sum() % (len(order) * run):
        raise SettingsError(
            f"{file.name}: its {seismic.sum()} traces do not divide into the {len(order)} components of "
            f"`headers.component.order`, {run} of each at a time"
        )
    indices = np.array([COMPONENTS.index(name) for name in order])
    return np.where(seismic, indices[(np.cumsum(seismic) - 1) // run % len(order)], AUXILIARY)


def _by_code(
    file: SegyFile, values: Integers, byte: int, codes: dict[int, Component], seismic: Mask, flagged: Mask
) -> Integers:
    component = np.where(flagged, UNPLACED, AUXILIARY)
    for code, name in codes.items():
        component[seismic & (values == code)] = COMPONENTS.index(name)
    strays = seismic & (component == AUXILIARY)
    listed = ", ".join(map(str, np.unique(values[strays])[:8]))
    if not (component >= 0).any():
        raise SettingsError(f"{file.name}: byte {byte} holds {listed}, and none of the codes in `headers.component`")
    if strays.any():
        warn(
            f"{file.name}: {strays.sum()} trace(s) with no component's code in byte {byte} ({listed}) are treated "
            "as auxiliary; if they are seismic, name the codes under `headers.component` in the config"
        )
    return _continue_interleaving(component)


def _continue_interleaving(component: Integers) -> Integers:
    """Where components take turns, the turn tells what a flagged trace was."""
    rows = np.flatnonzero(component != AUXILIARY)
    known = component[rows] >= 0
    turns = np.arange(len(rows)) % len(np.unique(component[rows[known]]))
    cycle = np.full(turns.max() + 1, UNPLACED)
    cycle[turns[known]] = component[rows[known]]
    if (cycle[turns[known]] == component[rows[known]]).all():
        component[rows] = cycle[turns]
    return component
