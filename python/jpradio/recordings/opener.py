# SPDX-License-Identifier: GPL-3.0-or-later
"""From a path to a recording: which container it is, and which source to trust."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

from . import gr_meta, portapack, sdriq, sigmf, wav
from .completion import complete
from .model import Capture, InputError, Recording
from .names import plain
from .pipe import Pipe
from .sample_types import SampleType, sample_type

_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_SUFFIXES = (
    *(sigmf.META, sigmf.DATA, *_ARCHIVES, ".wav", ".rf64", ".sdriq", ".meta", ".mp3"),
    *(".raw", ".bin", ".dat", ".iq"),
)
_LOSSY_SUFFIXES = (".mp3", ".ogg", ".opus", ".m4a", ".aac", ".wma")
_HEAD_BYTES = 160


@dataclass(frozen=True)
class Options:
    """What the user says about the inputs. It overrules what they say of themselves."""

    sample_type: SampleType | None = None
    rate: float | None = None
    center_hz: float | None = None


def list_inputs(paths: Iterable[str]) -> list[str]:
    """The paths, with folders replaced by the recordings in them, each recording once."""
    found: dict[str, str] = {}
    for given in paths:
        inside = list(_walk(given)) if given != "-" and os.path.isdir(given) else []
        for path in inside or [given]:
            is_sigmf = path.lower().endswith((sigmf.META, sigmf.DATA))
            key = os.path.realpath(path)[: -len(sigmf.META)] if is_sigmf else os.path.realpath(path)
            if key not in found or path.lower().endswith(sigmf.META):
                found[key] = path
    return list(found.values())


def _walk(top: str) -> Iterator[str]:
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names):
            path = os.path.join(folder, name)
            typed = plain(name).lower()
            known = typed.endswith(_SUFFIXES) or sample_type(Path(typed).suffix[1:])
            if known and not name.startswith(".") and os.path.isfile(path):
                yield path


def files_of(name: str) -> list[Path]:
    """Every file that reading `name` may touch, so that no output replaces one of them."""
    if name == "-":
        return [Path("/dev/stdin")]
    path = Path(name)
    is_sigmf = name.lower().endswith((sigmf.META, sigmf.DATA))
    stem = path.name[: -len(sigmf.META)] if is_sigmf else path.name
    files = [path, *(_sibling(path, stem + end) for end in (sigmf.META, sigmf.DATA, ".hdr"))]
    if path.suffix.lower() in portapack.SUFFIXES:
        files.append(_sibling(path, path.stem + ".txt"))
    with suppress(InputError, OSError):
        if meta := files[1]:
            with meta.open("rb") as stream:
                dataset = sigmf.dataset_name(
                    sigmf.parse_meta(stream.read(sigmf.MAX_META_BYTES + 1))
                )
            files.append(_sibling(path, dataset) if dataset else None)
    return [file for file in files if file]


def open_recordings(name: str, options: Options | None = None) -> list[Recording]:
    """The recording at a path, or those in an archive. "-" is standard input."""
    options = options or Options()
    try:
        recordings = _open(name, options)
        for recording in recordings:
            complete(recording, options.sample_type, options.rate, options.center_hz)
            if recording.is_pipe:
                with recording.open() as pipe:
                    cast(Pipe, pipe).stream()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    return recordings


def _open(name: str, options: Options) -> list[Recording]:
    path = Path(name)
    recording = Recording(name, lambda: path.open("rb"), [], options.sample_type, options.rate)
    if name == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("standard input is not a pipe or a file; send samples into it")
        return [_open_pipe(recording, sys.stdin.fileno())]
    if name.lower().endswith((sigmf.META, sigmf.DATA)):
        # Programs that ask us for X.wav may still look for the X.wav.sigmf-meta of older releases.
        wave = path.with_suffix("")
        if wave.suffix.lower() == ".wav" and wave.is_file() and not _sibling(path, path.name):
            (recording,) = _open(str(wave), options)
            recording.warnings.append(f"read in the place of {path.name}, which does not exist")
            return [recording]
        return [_open_sigmf(recording, path, options)]
    if not path.is_file() and path.name and (meta := _sibling(path, path.name + sigmf.META)):
        return [_open_sigmf(recording, meta, options)]
    mode = path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise InputError("this folder holds no recordings that are known by their extensions")
    if stat.S_ISFIFO(mode):
        return [_open_pipe(recording, os.open(path, os.O_RDONLY))]
    if not stat.S_ISREG(mode):
        raise InputError("it is neither a file nor a pipe")
    if name.lower().endswith(_ARCHIVES):
        from .sigmf_archive import read_archive

        return read_archive(recording, path)
    recording.data_path = path
    with path.open("rb") as stream:
        _read_container(recording, stream, path.stat().st_size)
    return [recording]


def _sibling(path: Path, name: str) -> Path | None:
    """The file of that name beside `path`, in any letter case."""
    if (exact := path.parent / name).is_file():
        return exact
    if not path.parent.is_dir():
        return None
    alike = (other for other in path.parent.iterdir() if other.name.lower() == name.lower())
    return next((other for other in sorted(alike) if other.is_file()), None)


def _open_sigmf(recording: Recording, path: Path, options: Options) -> Recording:
    stem = path.name[: -len(sigmf.META)]
    meta_path = _sibling(path, stem + sigmf.META)
    if meta_path is None:
        size = path.stat().st_size
        if not (options.sample_type and options.rate):
            raise InputError(
                f"{stem}{sigmf.META} is missing; restore it, or give --format and --rate"
            )
        recording.captures = [Capture([(0, size)])]
        return recording
    with meta_path.open("rb") as stream:
        meta = sigmf.parse_meta(stream.read(sigmf.MAX_META_BYTES + 1))
    try:
        data_name = sigmf.dataset_name(meta) or stem + sigmf.DATA
    except InputError as error:
        if not _sibling(meta_path, data_name := stem + sigmf.DATA):
            raise
        recording.warnings.append(f"{error}; reading {data_name}")
    if not (data_path := _sibling(meta_path, data_name)):
        raise InputError(f"its data file {data_name} is missing; put it beside the metadata")
    recording.data_path, recording.open = data_path, lambda: data_path.open("rb")
    sigmf.read_sigmf(recording, meta, data_path.stat().st_size)
    return recording


def _open_pipe(recording: Recording, descriptor: int) -> Recording:
    pipe = cast(IO[bytes], Pipe(descriptor))
    recording.open, recording.is_pipe = lambda: nullcontext(pipe), True
    _read_container(recording, pipe, None)
    return recording


def _read_container(recording: Recording, stream: IO[bytes], size: int | None) -> None:
    head = stream.read(_HEAD_BYTES)
    path = recording.data_path
    suffix = path.suffix.lower() if path else ""
    if not head:
        raise InputError("it is empty")
    if head.startswith(wav.MAGICS):
        wav.read_wav(recording, stream, size)
    elif _is_lossy(head, suffix, recording.stored_as is not None):
        raise InputError(
            "MP3 and other compressed or loudspeaker audio has lost the signal; "
            "record I/Q, or the discriminator's output as WAV"
        )
    elif head.startswith(b"fLaC"):
        raise InputError("FLAC is not read; convert it to WAV first, such as with flac -d")
    elif suffix == ".sdriq" or sdriq.is_sdriq(head):
        sdriq.read_sdriq(recording, head, size)
    elif gr_meta.is_gr_meta(head):
        if size is None or suffix == ".hdr":
            raise InputError("give the GNU Radio meta file that holds the samples, by its name")
        gr_meta.read_gr_meta(recording, stream, size, detached=False)
    elif size and path and (detached := path.with_name(path.name + ".hdr")).is_file():
        with detached.open("rb") as headers:
            gr_meta.read_gr_meta(recording, headers, size, detached=True)
    elif suffix == ".wav" and recording.stored_as is None:
        raise InputError("it has no WAV header; for bare samples, give --format and --rate")
    else:
        recording.captures = [Capture([(0, size)])]
        if path and suffix in portapack.SUFFIXES:
            portapack.read_portapack(recording, _sibling(path, path.stem + ".txt"))


def _is_lossy(head: bytes, suffix: str, type_given: bool) -> bool:
    if head.startswith((b"ID3\x02", b"ID3\x03", b"ID3\x04", b"OggS")) or head[4:8] == b"ftyp":
        return True
    # Bare samples can begin like an MPEG frame, so that counts only where nothing says otherwise.
    mpeg = head.startswith((b"\xff\xfb", b"\xff\xf3")) and not sample_type(suffix[1:])
    return not type_given and (suffix in _LOSSY_SUFFIXES or (mpeg and suffix not in _SUFFIXES[-4:]))
