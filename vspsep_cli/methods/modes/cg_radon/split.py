"""Window by window, the τ-p panels of both modes are inverted together from r and z by conjugate gradients."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.diagnostics import method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.modes.cg_radon import semblance, sparse
from vspsep_cli.methods.modes.cg_radon.errors import expected_scores
from vspsep_cli.methods.modes.cg_radon.windows import FEWEST_LEVELS, TauP, blended, lay_out
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.referee import judge
from vspsep_cli.methods.modes.scores import EVERY_OUTPUT, by_output, note_scores
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.methods.parts import Modes
from vspsep_cli.survey.checks import Wells
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Axis, Panel

_METHODS = {"sparse": sparse.fit_window, "jovanovic": semblance.fit_window}
_DEFAULTS = RadonSettings()
_REFINE = "`vspsep separate`, which corrects `velocities` and the levels' statics from the data"
_CHECK_THE_ROCK = "check `velocities`, the orientation of r, and that both sensors respond alike"


@dataclass(frozen=True)
class Separation(Modes):
    """The modes; the z and r that go `up`, go `down` or are `residual`; and the windows' τ-p panels from the top.

    `expected` has the sparse method's scores in dB, for each output and for `z_up` and `r_up`.
    """

    up: Gather
    down: Gather
    residual: Gather
    p_panels: Panel
    s_panels: Panel
    expected: Mapping[str, float]


@method
def split_modes(
    gather: Gather,
    settings: RadonSettings = _DEFAULTS,
    *,
    velocities: VelocityModel,
    picks: Floats | None = None,
    judged: Collection[str] = EVERY_OUTPUT,
) -> Separation:
    """Split r and z into P and S, going up and down. `picks`, a time a station, mute what comes before them.

    The expected score is noted of each output that is `judged`.
    """
    motion = Motion.of(gather, fewest=FEWEST_LEVELS, handles=Wells.ANY if settings.allows_layers else Wells.VERTICAL)
    recording = Recording.of(motion, velocities, picks)
    windows = lay_out(motion, velocities, recording.signal, settings)
    fits = map_in_threads(lambda window: _METHODS[settings.method](recording, window, settings), windows)

    waves = recording.mute * blended(windows, [fit.waves for fit in fits])
    explained = recording.mute[:, None] * blended(windows, [fit.motion for fit in fits])
    expected = {}
    if settings.method == "sparse":
        expected = expected_scores(motion, recording, velocities, windows, fits, waves, explained)
        note_scores(expected, judged, "cg-radon", _CHECK_THE_ROCK if settings.refinements else _REFINE)
    else:
        judge(by_output(waves), motion, recording, velocities, method="cg-radon", judged=judged)

    modes = motion.as_modes(waves)
    up, down = motion.as_vectors(explained[:, UP]), motion.as_vectors(explained[:, DOWN])
    residual = motion.gather - up - down
    p_panels = _joined(motion, Component.P, [panel for fit in fits for panel in fit.panels[:1]])
    s_panels = _joined(motion, Component.S, [panel for fit in fits for panel in fit.panels[1:]])
    return Separation(
        modes.p_up, modes.p_down, modes.s_up, modes.s_down, up, down, residual, p_panels, s_panels, expected
    )


def _joined(motion: Motion, name: Component, panels: list[TauP]) -> Panel:
    """A mode that no window holds, as S in water, gets one silent trace."""
    gather = motion.gather
    panels = panels or [TauP(np.zeros(1), np.zeros((1, gather.sample_count), np.float32), motion.depths[0])]
    amplitudes = np.concatenate([panel.amplitudes for panel in panels]) * motion.scale
    slownesses = np.concatenate([panel.slownesses for panel in panels])
    depths: Any = np.concatenate([np.full(len(panel.slownesses), panel.depth) for panel in panels])
    record = int(gather.stations.record[0])
    return Panel({name: amplitudes}, Axis.SLOWNESS, slownesses, gather.interval, gather.start, record, depths)
