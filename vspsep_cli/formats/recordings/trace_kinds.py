"""Which component each trace is, and which traces are auxiliary or flagged dead."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Integers, Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.images import is_image
from vspsep_cli.formats.recordings import trace_codes
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.trace_codes import CODE_COMPONENTS
from vspsep_cli.formats.segy.binary import Placing
from vspsep_cli.formats.segy.headers import TRACE_CODE, VALUE_UNIT
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.fibre import Fibre
from vspsep_cli.survey.history import latest

COMPONENTS = tuple(Component)
AUXILIARY = -1  # in place of an index into COMPONENTS
UNPLACED = -2  # flagged dead, which overwrote its component's code
UNKNOWN_QUANTITY = (
    "nothing says what the fibre measured; put `fibre: {quantity: strain-rate}` (or strain, or velocity) in the config"
)


@dataclass(frozen=True)
class TraceKinds:
    """For each row, an index into `COMPONENTS` (or `AUXILIARY` or `UNPLACED`), and whether it is flagged dead.

    `assumed` says that nothing named the components, and `on_fibre` that the traces are a fibre's channels.
    """

    component: Integers
    flagged: Mask
    provenance: str
    assumed: bool = False
    on_fibre: bool = False


def find_kinds(inputs: Inputs, config: Config, *, located: bool = True) -> TraceKinds:
    """Traces that are not `located`, such as sweeps, are expected to be auxiliary."""
    parts = [_file_kinds(file, label, config, located) for file, label in zip(inputs.files, inputs.labels, strict=True)]
    return TraceKinds(
        np.concatenate([part.component for part in parts]).astype(np.int8),
        np.concatenate([part.flagged for part in parts]),
        "; ".join(dict.fromkeys(part.provenance for part in parts)),
        all(part.assumed for part in parts),
        all(part.on_fibre for part in parts),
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


def _file_kinds(file: SegyFile, label: Component | None, config: Config, located: bool) -> TraceKinds:
    if file.layout.is_ours and is_image(file) and not label:
        raise DataError(f"{file.name} is an image, which `vspsep plot` draws, and not a recording")
    codes = trace_codes.codes_of(file)
    named = {CODE_COMPONENTS[code] for code in np.unique(codes).tolist() if code in CODE_COMPONENTS}
    # One config serves a chain of commands, and each of them writes the standard's codes.
    mapping = None if file.layout.is_ours and named else config.headers.component
    remapped = np.isin(codes, list(mapping.codes) if mapping and mapping.byte == TRACE_CODE else [])
    flagged = np.isin(codes, trace_codes.DEAD) & ~remapped
    seismic = remapped | ~trace_codes.are_auxiliary(codes, file)
    if only_auxiliary := not seismic.any():
        if not label:
            trace_codes.judge_file_without_recordings(file, codes, located=located)
        seismic = ~seismic
    assumed = False
    if label:
        if len(named) > 1:
            warn(f"{file.name} is read as {label} throughout, but byte 29 says it holds {', '.join(sorted(named))}")
        component, provenance = np.where(seismic, COMPONENTS.index(label), AUXILIARY), "the COMPONENT= label"
    elif mapping and mapping.order:
        component, provenance = _by_order(file, seismic, mapping.order, mapping.run), "the order in the config"
    elif mapping and mapping.byte:
        values = file.column(mapping.byte, mapping.type)
        component = _by_code(file, values, mapping.byte, mapping.codes, seismic, flagged)
        provenance = f"byte {mapping.byte}"
    elif named:
        plain = {} if Component.Z in named else dict.fromkeys(trace_codes.PLAIN, Component.Z)
        component, provenance = _by_code(file, codes, TRACE_CODE, CODE_COMPONENTS | plain, seismic, flagged), "byte 29"
        _warn_if_quantity_differs(file, named, config.fibre)
    else:
        name, provenance, assumed = _unnamed(file, codes, config.fibre, only_auxiliary)
        component = np.where(seismic, COMPONENTS.index(name), AUXILIARY)
        trace_codes.warn_of_unread_codes(file, codes, seismic, name)
    return TraceKinds(component, flagged, provenance, assumed, _is_fibre(file, component, config.fibre))


def _unnamed(file: SegyFile, codes: Integers, fibre: Fibre, only_auxiliary: bool) -> tuple[Component, str, bool]:
    """The component of a file whose byte 29 names none, where that came from, and whether it is only assumed."""
    if only_auxiliary and np.isin(codes, trace_codes.SIGNATURES).all():
        return Component.HYDROPHONE, "byte 29, as gun signatures", True
    if fibre.component and not only_auxiliary:
        return fibre.component, "`fibre.quantity` in the config", False
    if Placing.FIBRE in file.layout.placing:
        raise SettingsError(f"{file.name}: {UNKNOWN_QUANTITY}")
    if file.layout.binary.revision and (file.standard(VALUE_UNIT) == trace_codes.PASCALS).all():
        return Component.HYDROPHONE, "byte 203, as the samples are in pascals", False
    return Component.Z, "no header says, so z", True


def _warn_if_quantity_differs(file: SegyFile, named: set[Component], fibre: Fibre) -> None:
    """Geophones may share a fibre's config, but a contractor may also give a fibre a geophone's code."""
    if fibre.component and len(named) == 1 and fibre.component not in named and not file.layout.is_ours:
        (stated,) = named
        warn(
            f"{file.name} is read as {stated}, which byte 29 says, though `fibre.quantity` is {fibre.quantity}; "
            f"label it, as {stated}=FILE or {fibre.component}=FILE"
        )


def _is_fibre(file: SegyFile, component: Integers, fibre: Fibre) -> bool:
    """Particle velocity is a fibre's too if `to-velocity` made it, or if the config says that the fibre gives it."""
    names = {COMPONENTS[index] for index in np.unique(component) if index >= 0}
    if Placing.FIBRE in file.layout.placing or all(name.on_fibre for name in names):
        return True
    return names == {Component.Z} and (fibre.quantity == "velocity" or bool(latest(file.layout.history, "to-velocity")))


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
