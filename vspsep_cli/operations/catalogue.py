"""Every operation, by job. Each lives in the module of its name, which is imported only to run it."""

from importlib import import_module
from typing import TYPE_CHECKING

from vspsep_cli.errors import SettingsError

if TYPE_CHECKING:
    from vspsep_cli.operations.declaration import Operation

CATALOGUE = {
    "Start here": {
        "report": "Do the whole job that the data allow, and show it on one page.",
        "info": "Show what a file holds, and how it was understood.",
        "plot": "Draw gathers, spectra, velocities, wells, ties and images.",
    },
    "Read and repair": {
        "convert": "Turn SEG-2, fibre and other files into SEG-Y.",
        "correlate": "Correlate vibrator records with their sweep.",
        "clean": "Find and repair spikes, hum, ringing and other noise.",
        "filter": "Band-pass, notch, gain, shift, mute or resample.",
        "edit": "Select, kill, reverse or subtract traces.",
        "stack": "Stack the repeated shots at each level.",
    },
    "Prepare": {
        "pick": "Pick first breaks.",
        "rotate": "Turn a tool's components to vertical, radial and transverse.",
        "to-velocity": "Turn a fibre's strain or strain rate into particle velocity.",
        "deghost": "Turn source monitor traces into source signatures.",
        "shape-source": "Shape each shot's signature to one wavelet.",
    },
    "Separate": {"separate": "Up from down and P from S, by the methods that suit each gather."},
    "Up from down, by one method": {
        "moveout-separate": "Along the first-break moveout.",
        "fxi-radon": "By the high-resolution f-xi transform.",
        "fk-separate": "By f-k filters, which also part P from S.",
        "dual-sensor": "On the sea bed, from hydrophone and geophone.",
    },
    "P from S, by one method": {
        "cg-radon": "By the vector high-resolution Radon transform.",
        "fx-separate": "By short space-frequency operators.",
        "parametric-separate": "By fitting four plane waves, and their velocities.",
        "triple-mask": "On the sea bed, by the signs of three sensors.",
    },
    "Show the reflections": {
        "deconvolve": "Deconvolve the upgoing waves by the downgoing.",
        "corridor-stack": "Stack the primary reflections in two-way time.",
        "image": "Image the beds beside the well.",
        "recover-reflectivity": "Recover the elastic response below a receiver.",
    },
    "Measure the rock": {
        "time-depth": "Turn picks or check shots into times and velocities.",
        "tie": "Calibrate a sonic log, and tie its synthetic to the seismic data.",
        "attenuation": "Measure interval Q from the downgoing waves.",
        "anisotropy": "Measure Thomsen's parameters from a walkaway.",
    },
    "Try": {"model": "Make full-wave synthetics with their exact parts."},
}
NAMES = [name for section in CATALOGUE.values() for name in section]


def operation_named(name: str) -> "Operation":
    if name not in NAMES:
        from difflib import get_close_matches

        nearest = get_close_matches(str(name), NAMES, n=1)
        raise SettingsError(f"there is no command `{name}`" + (f"; did you mean `{nearest[0]}`?" if nearest else ""))
    return import_module(f"vspsep_cli.operations.{name.replace('-', '_')}").declared
