"""What an interrogator's files hold, and any part of their samples. This is all that touches DASCore."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError, SettingsError, VspsepError, blamed_on
from vspsep_cli.survey.components import Component

NANOSECONDS = 10**9  # in a second. Clock times are whole ones since 1970, which a float would round.
_COMPONENTS = {"strain_rate": Component.STRAIN_RATE, "strain": Component.STRAIN, "velocity": Component.Z}
_STEADY_CLOCK = 0.25  # of a sample, by which a time stamp may stray


@dataclass(frozen=True)
class Segment:
    """A run of evenly spaced samples in one file. `first` and `step` are in nanoseconds.

    `component` and `gauge_length` (m) are None where the file does not say. `facts` are for the text header.
    """

    path: Path
    first: int
    step: float
    count: int
    distance_range: tuple[float, float]  # in the file's own unit
    component: Component | None
    gauge_length: float | None
    facts: dict[str, str]

    @property
    def end(self) -> int:
        """The time that the next sample would have."""
        return self.first + round(self.count * self.step)

    def channels(self) -> tuple[Floats, float]:
        """Their distances in the file's unit, and that unit in metres."""
        with _dascore(self.path) as dascore:
            (patch, *_) = _patches(dascore, self.path, time=_window(self.first, self.first, self.step))
            distance = patch.get_coord("distance")
            return np.asarray(distance.values, float), _metres(dascore, distance.units)

    def read(self, start: int, stop: int, distances: Floats) -> Floats:
        """(channel, time): its samples from `start` up to `stop`, on the run of channels at these distances."""
        times = _window(self.first + round(start * self.step), self.first + round((stop - 1) * self.step), self.step)
        margin = np.abs(np.diff(distances)).min(initial=1e-3) / 2
        with _dascore(self.path) as dascore:
            span = distances.min() - margin, distances.max() + margin
            (patch, *_) = _patches(dascore, self.path, time=times, distance=span)
            samples = np.asarray(patch.transpose("distance", "time").data, np.float32)
            if samples.shape != (len(distances), stop - start):
                raise DataError("its samples do not match the times and distances that it lists")
            return samples


def segments_of(path: Path) -> list[Segment]:
    with _dascore(path) as dascore:
        dascore.get_format(path)  # `scan` passes over a file that it does not know
        segments = [_segment(dascore, path, each) for each in dascore.scan(path, progress=None) if _is_waveform(each)]
        if not segments:
            raise DataError("it holds no samples against time and distance")
        segments.sort(key=lambda segment: segment.first)
        if any(later.first < earlier.end - earlier.step for earlier, later in pairwise(segments)):
            raise DataError("it holds several recordings of the same time; save the one that is wanted with DASCore")
        return segments


@contextmanager
def _dascore(path: Path) -> Iterator[Any]:
    """The library, with whatever it raises for a bad file as a refusal of that file."""
    try:
        import dascore
    except ImportError:
        raise SettingsError(
            f"{path} needs the readers of fibre formats; install them with `pip install 'vspsep[fibre]'`"
        ) from None
    with blamed_on(path), warnings.catch_warnings(action="ignore"):
        try:
            yield dascore
        except (VspsepError, MemoryError):
            raise
        except dascore.exceptions.UnknownFiberFormatError:
            raise DataError("it is cut short, or in no interrogator's format that DASCore knows") from None
        except Exception as error:
            raise DataError(f"DASCore cannot read it ({type(error).__name__}: {error})") from None


def _is_waveform(attributes: Any) -> bool:
    """PRODML may hold the energy in frequency bands beside the recording."""
    return set(attributes.dim_tuple) == {"time", "distance"} and attributes.get("start_frequency") is None


def _patches(dascore: Any, path: Path, **selection: tuple) -> list[Any]:
    return [patch for patch in dascore.read(path, **selection) if _is_waveform(patch.attrs) and patch.data.size]


def _segment(dascore: Any, path: Path, attributes: Any) -> Segment:
    time, distance = attributes.coords["time"], attributes.coords["distance"]
    if not isinstance(time.min, np.datetime64):
        raise DataError("its samples have no clock times")
    first, last = np.array([time.min, time.max], "datetime64[ns]").astype(np.int64).tolist()
    if time.step is not None and not np.isnat(time.step):
        step = float(time.step / np.timedelta64(1, "ns"))
    else:
        (patch, *_) = _patches(dascore, path, time=(time.min, time.max), distance=(distance.min, distance.min))
        step = _steady_step(patch.get_coord("time").values)
    gauge_length = float(attributes.get("gauge_length") or np.nan)
    gauge_length *= _metres(dascore, attributes.get("gauge_length_units"))
    facts = {
        "FORMAT": f"{attributes.file_format} {attributes.file_version}",
        "INSTRUMENT": attributes.instrument_id,
        "SAMPLES": " IN ".join(filter(None, [attributes.data_type, _unit_name(attributes.data_units)])),
        "FIRST SAMPLE": f"{time.min} UTC",
    }
    return Segment(
        path=path,
        first=first,
        step=step,
        count=round((last - first) / step) + 1,
        distance_range=(float(distance.min), float(distance.max)),
        component=_component(attributes),
        gauge_length=gauge_length if gauge_length > 0 else None,
        facts=facts,
    )


def _steady_step(times: np.ndarray) -> float:
    elapsed = (times - times[0]) / np.timedelta64(1, "ns")
    step = elapsed[-1] / max(len(elapsed) - 1, 1)
    if not step or np.abs(elapsed - step * np.arange(len(elapsed))).max() > _STEADY_CLOCK * step:
        raise DataError("its samples are not evenly spaced in time; split it at the gaps with DASCore")
    return float(step)


def _component(attributes: Any) -> Component | None:
    """By the name of its quantity, or else by a unit that can only be one's."""
    if attributes.data_type:
        return _COMPONENTS.get(attributes.data_type)
    units = {} if attributes.data_units is None else dict(attributes.data_units.unit_items())
    powers = {"strain" if name.endswith("strain") else name: power for name, power in units.items()}
    if powers == {"strain": 1, "second": -1}:
        return Component.STRAIN_RATE
    return Component.STRAIN if powers == {"strain": 1} else None


def _unit_name(quantity: Any) -> str:
    return "" if quantity is None else f"{quantity.units:D}"


def _metres(dascore: Any, unit: Any) -> float:
    quantity = dascore.get_quantity(unit)
    return 1.0 if quantity is None else float(quantity.to("m").magnitude)


def _window(first: int, last: int, step: float) -> tuple[np.datetime64, np.datetime64]:
    """Half a sample wider at each end, so that rounding loses none."""
    return np.datetime64(first - int(step / 2), "ns"), np.datetime64(last + int(step / 2) - 1, "ns")
