"""SEG-2 for tests, written without the product's own code."""

import struct
from pathlib import Path

import numpy as np

_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}


def write_seg2(path, samples, keywords, *, order="<", code=4, **of_file):
    """`keywords` has a dictionary for each trace."""
    text = _strings({"ACQUISITION_DATE": "7/MAR/2018", "ACQUISITION_TIME": "03:12:45", **of_file}, order)
    blocks = []
    for values, own in zip(samples, keywords, strict=True):
        data = _twenty_bits(values, order) if code == 3 else values.astype(order + _TYPES[code]).tobytes()
        strings = _strings(own, order)
        blocks.append(struct.pack(order + "HHIIB19x", 0x4422, 32 + len(strings), len(data), len(values), code))
        blocks[-1] += strings + data
    count = len(blocks)
    pointers = 32 + 4 * count + len(text) + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack(f"{order}4H6B18x{count}I", 0x3A55, 1, 4 * count, count, 1, 0, 0, 1, 10, 0, *pointers)
    Path(path).write_bytes(b"".join([head, text, *blocks]))


def _strings(keywords, order):
    lines = [f"{keyword} {value}\0".encode() for keyword, value in keywords.items()]
    raw = b"".join(struct.pack(order + "H", len(line) + 2) + line for line in lines) + b"\0\0"
    return raw + bytes(-len(raw) % 4)


def _twenty_bits(values, order):
    exponents = np.maximum(np.frexp(values)[1] - 15, 0).reshape(-1, 4)
    mantissas = np.trunc(values.reshape(-1, 4) / 2.0**exponents).astype(int)
    words = np.column_stack([exponents @ [1, 16, 256, 4096], mantissas - (mantissas < 0)])
    return words.astype(order + "i2").tobytes()
