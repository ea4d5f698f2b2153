"""Fields of every trace header of a file, gathered in one pass."""

from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.formats.segy.headers import Bytes, field_type, read_field

Key = tuple[int, str | None]  # a field's byte, and its type if that is not the standard's


def read_columns(blocks: Iterable[Bytes], count: int, keys: Collection[Key]) -> dict[Key, NDArray]:
    """From the `count` headers, in order. Most fields of a long file never change, and those take no memory."""
    spans = {key: slice(key[0] - 1, key[0] - 1 + field_type(*key).itemsize) for key in keys}
    columns: dict[Key, NDArray] = {}
    changing: set[Key] = set()
    done = 0
    for headers in blocks:
        if not done:
            first = headers[:1].copy()
            columns = {key: np.broadcast_to(read_field(first, *key), count) for key in keys}
        differs = (headers != first).any(axis=0).tolist()
        for key in [key for key in keys if key not in changing and any(differs[spans[key]])]:
            columns[key] = columns[key].copy()
            changing.add(key)
        for key in changing:
            columns[key][done : done + len(headers)] = read_field(headers, *key)
        done += len(headers)
    return columns


def compacted(column: NDArray) -> NDArray:
    """The same values, in no memory at all if they are one value."""
    constant = len(column) and (not column.strides[0] or (column[0] == column).all())
    return np.broadcast_to(column[:1].copy(), column.shape) if constant else column
