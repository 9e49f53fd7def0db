# SPDX-License-Identifier: GPL-3.0-or-later
"""Failures that the recorder may have caused, and that so prove nothing."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from .._types import Samples
from ..receive.clipping import ClipDetector
from .checks import Check
from .emissions import AT_DC, Scene, dc_span_hz

_IMAGE = "the recorder's own image of the signal lies there; tune it elsewhere"
_CLIPPED = "the recorder clips, which spreads the spectrum; lower its gain"
# No recorder's image is stronger than this.
_WORST_IMAGE_DB = 15
SPECTRAL = ("obw", "leakage", "band_edge", "spurious")


def _without(scene: Scene, spans_hz: list[tuple[float, float]]) -> Scene:
    power = scene.signal.power.copy()
    for span_hz in spans_hz:
        band = scene.signal.band(*span_hz)
        power[band] = scene.noise.power[band].clip(max=power[band])
    return replace(scene, signal=replace(scene.signal, power=power))


def judged(judge: Callable[[Scene], Check | None], scene: Scene) -> Check | None:
    """A failure stands only if it also does without the DC spike and the image."""
    check, half_hz = judge(scene), 0.55 * scene.width_hz
    if check is None or check.passed is not False or abs(scene.carrier_hz) < half_hz:
        return check
    image_hz = -scene.carrier_hz - half_hz, -scene.carrier_hz + half_hz
    suspects = {AT_DC: [dc_span_hz(scene)]}
    if scene.below_carrier_db(scene.signal.within(*image_hz)) > _WORST_IMAGE_DB:
        suspects[_IMAGE] = [dc_span_hz(scene), image_hz]
    for cause, spans_hz in suspects.items():
        rest = judge(_without(scene, spans_hz))
        if rest is None or rest.passed is not False:
            return replace(check, passed=None, note=cause)
    return rest


def unless_clipped(checks: list[Check], chunks: Iterable[Samples], rate: float) -> list[Check]:
    doubtful = [each for each in checks if each.name in SPECTRAL and each.passed is False]
    detector = ClipDetector(rate)
    if not (doubtful and (any(map(detector.push, chunks)) or detector.finish())):
        return checks
    return [replace(it, passed=None, note=_CLIPPED) if it in doubtful else it for it in checks]
