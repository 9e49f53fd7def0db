# SPDX-License-Identifier: GPL-3.0-or-later
"""The Ethernet frames of decoded bursts, as a pcap file."""

from contextlib import ExitStack
from pathlib import Path

from .._types import Record
from ..frames.position import moment_of
from ..recordings.output import whole_file
from ..recordings.pcap import PCAP_HEADER, pcap_record


class Capture:
    """A frame has the time of the burst that completed it: UTC, or else from the start."""

    def __init__(self, path: Path, closing: ExitStack) -> None:
        self.frames = 0
        self._stream = closing.enter_context(whole_file(path))
        self._stream.write(PCAP_HEADER)

    def add(self, record: Record) -> None:
        if record["message"] != "ethernet":
            return
        time_s = record["time_s"]
        if record["utc"]:
            time_s = moment_of(record["utc"]).timestamp()
        for frame in record["data"]:
            self._stream.write(pcap_record(time_s, bytes.fromhex(frame)))
            self.frames += 1
