"""SEG-Y for tests, written and read without the product's own code."""

import csv
import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import segyio

CODES = {"hydrophone": 11, "z": 12, "h2": 13, "h1": 14, "t": 16, "r": 17, "p": 301, "s": 302}
CODES |= {"along-ray": 303, "normal-to-ray": 304, "strain-rate": 305, "strain": 306}
_SHORT = {*range(29, 37, 2), 69, 71, *range(89, 181, 2), 203, 209, 211, 215, 217}
_SAMPLE_TYPES = {1: "u4", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 12: "u8", 16: "u1"}


@dataclass
class Segy:
    """`headers` has one integer a trace for each byte position."""

    samples: np.ndarray
    interval: float
    headers: dict

    def __len__(self):
        return len(self.samples)

    def __getitem__(self, rows):
        return Segy(self.samples[rows], self.interval, {byte: values[rows] for byte, values in self.headers.items()})

    def component(self, name):
        return self[self.headers[29] == CODES[name]]

    def with_headers(self, changes):
        whole = {byte: np.broadcast_to(np.rint(values).astype(np.int64), len(self)) for byte, values in changes.items()}
        return replace(self, headers=self.headers | whole)

    def write(self, path, *, order=">", code=5, binary=None, text=None, extended=(), seismic_unix=False):
        """`binary` maps byte positions to two-byte values, or to ready-made bytes."""
        count, length = self.samples.shape
        microseconds = round(self.interval * 1e6)
        headers = np.zeros((count, 240), np.uint8)
        for byte, values in ({115: length, 117: microseconds} | self.headers).items():
            size = 2 if byte in _SHORT else 4
            words = np.broadcast_to(values, count).astype(np.int64).astype(f"{order}u{size}")
            headers[:, byte - 1 : byte - 1 + size] = words.view(np.uint8).reshape(count, size)
        values = to_ibm(self.samples) if code == 1 else self.samples
        body = np.ascontiguousarray(values.astype(order + _SAMPLE_TYPES[code])).view(np.uint8)
        head = bytearray(text or cards("A TEST WELL")) + bytes(400)
        fields = {3217: microseconds, 3221: length, 3225: code, 3255: 1, 3501: 0x0100, 3505: len(extended)}
        for byte, value in (fields | (binary or {})).items():
            raw = value if isinstance(value, bytes) else np.array(value).astype(f"{order}u2").tobytes()
            head[byte - 1 : byte - 1 + len(raw)] = raw
        start = b"" if seismic_unix else b"".join([head, *extended])
        Path(path).write_bytes(start + np.hstack([headers, body]).tobytes())


def cards(*lines, encoding="cp037"):
    padded = [*lines, *[""] * (40 - len(lines))]
    return "".join(f"C{number:2d} {line}".ljust(80) for number, line in enumerate(padded, 1)).encode(encoding)


def as_segy(*gathers):
    """The product's gathers one after another, components interleaved, with full geometry headers."""
    return joined(*map(_one_gather, gathers))


def joined(*parts):
    headers = {byte: np.concatenate([part.headers[byte] for part in parts]) for byte in parts[0].headers}
    return Segy(np.concatenate([part.samples for part in parts]), parts[0].interval, headers)


def read_segy(path):
    with segyio.open(str(path), ignore_geometry=True) as file:
        headers = {int(field): file.attributes(int(field))[:] for field in segyio.TraceField.enums()}
        return Segy(file.trace.raw[:], file.bin[segyio.BinField.Interval] % 65536 / 1e6, headers)


def read_csv(path):
    """Each column as floats, NaN where empty."""
    with Path(path).open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


def write_config(path="survey.yaml", **sections):
    """`velocities` may be a `VelocityModel`."""
    if hasattr(model := sections.get("velocities"), "top"):
        rows = np.column_stack([model.top, model.vp, model.vs, model.density]).tolist()
        named = [zip(("top", "vp", "vs", "density"), row, strict=True) for row in rows]
        sections["velocities"] = [{key: value for key, value in row if not np.isnan(value)} for row in named]
    Path(path).write_text(json.dumps(sections))


def _one_gather(gather):
    stations, width = gather.stations, len(gather.components)
    samples = np.stack([traces.samples for traces in gather.components.values()], axis=1)
    centimetres = {41: -stations.depth, 49: stations.source_depth, 73: stations.source_x, 77: stations.source_y}
    centimetres |= {81: stations.x, 85: stations.y}
    return Segy(samples.reshape(-1, gather.sample_count), gather.interval, {}).with_headers(
        {byte: np.repeat(100 * np.nan_to_num(values), width) for byte, values in centimetres.items()}
        | {9: np.repeat(stations.record, width), 37: np.repeat(stations.offset, width), 69: -100, 71: -100}
        | {29: np.tile([CODES[name] for name in gather.components], len(stations)), 109: 1e3 * gather.start}
    )


def to_ibm(values):
    size = np.abs(values.astype(float))
    exponent = np.floor(np.log2(np.where(size > 0, size, 1)) / 4).astype(np.int64) + 1
    fraction = (size / 16.0**exponent * 2**24).astype(np.int64)
    return np.where(size > 0, (values < 0) * 2**31 + (exponent + 64) * 2**24 + fraction, 0)


def assert_written(vspsep, line, expected, parts):
    vspsep(line + "".join(f" --{part.replace('_', '-')} {part}.sgy" for part in parts))
    for part in parts:
        for name, traces in getattr(expected, part).components.items():
            np.testing.assert_allclose(read_segy(f"{part}.sgy").component(name).samples, traces.samples, atol=1e-5)
