# SPDX-License-Identifier: GPL-3.0-or-later
"""Community radio, for `transmit` and `simulate`."""

import math
from collections.abc import Iterator

import numpy as np

from ..._types import Bits, Record, Samples
from ...frames.position import Fix
from ...rules import Rules
from ...transmit.bursts import modulate, whole_burst
from ...transmit.frame_transmitter import Fsk4Transmitter
from ...transmit.transmitters import Content, Transmission, split_air_time
from .call import SUPERFRAME
from .framer import FRAME_VOICE_BYTES, TONE, CallContent, CallFramer, emergency_control
from .messages import id_text

# The maker code is that of the standard's test signals.
_DEFAULT_ID = "127-0000001"
_SUPERFRAME_BYTES = SUPERFRAME * FRAME_VOICE_BYTES
# Beside the sync bursts: the end frame, and a frame's time for the preamble and the ramps.
_OVERHEAD_FRAMES = 2


class Community(Fsk4Transmitter):
    takes = ("id", "to", "group", "message", "name", "position", "emergency", "data")
    bits_a_burst = 5 * 8 * _SUPERFRAME_BYTES

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        is_report = (content.position or content.emergency) and not (content.data or duration_s)
        message = content.message or ("position" if is_report else "voice")
        what = CallContent(
            content.id or _DEFAULT_ID,
            message,
            content.to,
            content.group or 0,
            content.name,
            content.position,
            emergency_control(message) if content.emergency else 0,
        )
        framer = CallFramer(what)
        framer.traffic(content.data or b"")  # Refuses bad data before it is repeated
        if message == "voice":
            parts = self._voice(content.data, rules, duration_s, framer.sync_bursts)
        elif duration_s:
            raise ValueError(f"a {message} message has a fixed length; leave out --duration")
        else:
            parts = [b""]
        for voice in parts:
            dibits, modulator = CallFramer(what).whole(voice), self._modulator(sample_rate)
            yield Transmission(modulator.burst_samples(len(dibits)), modulate(modulator, [dibits]))

    def _voice(
        self, data: bytes | None, rules: Rules, duration_s: float | None, sync_bursts: int
    ) -> list[bytes]:
        """For each transmission. The data, or the test tone, repeats to fill a duration."""
        overhead = sync_bursts + _OVERHEAD_FRAMES
        most = math.floor(((rules.max_on_s or 1e9) / self.frame_s - overhead) / SUPERFRAME)
        if data and not duration_s:
            size = most * _SUPERFRAME_BYTES
            return [data[first : first + size] for first in range(0, len(data), size)]
        parts, loop = [], np.frombuffer(data or TONE, np.uint8)
        for length_s in split_air_time(duration_s or 1, rules):
            count = round((length_s / self.frame_s - sync_bursts - 1) / SUPERFRAME)
            size = min(max(count, 1), most) * _SUPERFRAME_BYTES
            parts.append(np.resize(loop, size).tobytes())
            loop = np.roll(loop, -size)
        return parts

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        """A position report with one sync burst."""
        caller = id_text(int(rng.integers(1, 1 << 28))) or _DEFAULT_ID
        # Whole thousandths of a degree go on the air exactly.
        latitude, longitude = rng.integers((24_000, 123_000), (46_000, 146_000)) / 1000
        fix = Fix(float(latitude), float(longitude), int(rng.integers(3777)))
        dibits = CallFramer(CallContent(caller, "position", fix=fix, sync_bursts=1)).whole()
        samples = whole_burst(self._modulator(sample_rate, deviation), [dibits])
        return samples, self.message_of({"caller": caller} | fix.record()) or ""

    def message_of(self, record: Record) -> str | None:
        values = [record[key] for key in ("caller", "latitude", "longitude", "altitude_m")]
        return None if None in values else " ".join(map(str, values))

    def send_bits(self, bits: Bits, sample_rate: float, deviation: float) -> Samples:
        framer = CallFramer(CallContent(_DEFAULT_ID, sync_bursts=1))
        dibits = framer.whole(np.packbits(bits).tobytes())
        return whole_burst(self._modulator(sample_rate, deviation), [dibits])
