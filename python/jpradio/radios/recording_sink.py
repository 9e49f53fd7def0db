# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that writes a recording in a radio's place."""

from pathlib import Path
from typing import IO, Any

import numpy as np
from gnuradio import gr

from .._types import Samples
from ..blocks.python_block import SyncBlock
from ..recordings import in_use
from ..recordings.output import check_output, whole_file
from ..recordings.sigmf_writer import dump_meta, new_meta
from ..recordings.wav_writer import WavWriter
from ..recordings.writer import files_for, is_wav
from .models import LOG

_MOST_ZEROS = 1 << 20


class RecordingSink(SyncBlock):
    """A recording that is already there is left alone until a signal comes to replace it."""

    def __init__(self, path: Path, sample_rate: float, center_hz: float, peak: float) -> None:
        self._files, self._settings = files_for(path, LOG.warning), (sample_rate, center_hz, peak)
        for file in self._files:
            check_output(file)
        in_use.claim(self, self._files, writes=True)
        gr.sync_block.__init__(self, "recording_sink", [np.complex64], None)
        self._stream: IO[bytes] | None = None
        self._wav: WavWriter | None = None
        self._zeros = 0
        if not any(file.exists() for file in self._files):
            self._open()

    def stop(self) -> bool:
        in_use.release(self)
        return True

    def work(self, inputs: list[Samples], _: Any) -> int:
        try:
            if self._stream or inputs[0].any():
                self._write(inputs[0])
            else:
                self._zeros += len(inputs[0])
        except OSError as error:
            LOG.error(f"cannot write {self._files[-1]}: {error.strerror or error}")
            return -1
        return len(inputs[0])

    def _open(self) -> IO[bytes]:
        rate, center_hz, _ = self._settings
        if not is_wav(self._files[0]):
            with whole_file(self._files[0]) as stream:
                dump_meta(new_meta(rate, center_hz, "From a flowgraph"), stream)
        self._stream = self._files[-1].open("wb")
        if is_wav(self._files[0]):
            self._wav = WavWriter(self._stream, *self._settings)
        zeros, self._zeros = self._zeros, 0
        for first in range(0, zeros, _MOST_ZEROS):
            self._write(np.zeros(min(zeros - first, _MOST_ZEROS), np.complex64))
        return self._stream

    def _write(self, samples: Samples) -> None:
        stream = self._stream or self._open()
        if self._wav:
            self._wav.add(samples)
            self._wav.update_header()
        else:
            stream.write(samples.data)
        stream.flush()
