# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves a recording as the type that its name asks for: WAV, or else SigMF."""

from collections.abc import Callable, Iterable
from pathlib import Path

from .._types import Samples
from .file_types import names_a_type
from .output import whole_file
from .sigmf_writer import dump_meta, new_meta, pair_of
from .wav_writer import WavWriter


def is_wav(path: Path) -> bool:
    return path.suffix.lower() == ".wav"


def files_for(path: Path, warn: Callable[[str], None] = lambda _: None) -> tuple[Path, ...]:
    """Those that saving to `path` makes. The first is the one to open."""
    if is_wav(path):
        return (path,)
    files = pair_of(path)
    if names_a_type(path) and files[0].stem == path.name:
        warn(f"a recording is WAV or SigMF, not {path.suffix}, so it goes to {files[0]}")
    return files


def write_recording(
    path: Path,
    chunks: Iterable[Samples],
    sample_rate: float,
    center_hz: float,
    description: str,
    peak: float = 1.0,
) -> int:
    """Returns how many samples. SigMF holds them as they are; in WAV, `peak` is full scale."""
    if is_wav(path):
        with whole_file(path) as stream:
            writer = WavWriter(stream, sample_rate, center_hz, peak)
            for chunk in chunks:
                writer.add(chunk)
            writer.update_header()
        return writer.count
    meta_path, data_path = pair_of(path)
    count = 0
    with whole_file(meta_path) as meta_stream, whole_file(data_path) as data_stream:
        for chunk in chunks:
            data_stream.write(chunk.astype("<c8").tobytes())
            count += len(chunk)
        dump_meta(new_meta(sample_rate, center_hz, description), meta_stream)
    return count
