# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF archives, read in place. Nothing is ever extracted, so member names are only names."""

import lzma
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

from . import sigmf
from .model import InputError, Recording

_MAX_MEMBERS = 10_000
_DAMAGE = (
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, MemoryError, OverflowError, RuntimeError, ValueError),
)

_Member = tarfile.TarInfo | zipfile.ZipInfo


@contextmanager
def _archive(path: Path) -> Iterator[tarfile.TarFile | zipfile.ZipFile]:
    try:
        is_zip = path.suffix.lower() == ".zip"
        with zipfile.ZipFile(path) if is_zip else tarfile.open(path) as archive:
            yield archive
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        raise InputError(f"this SigMF archive is damaged or cut short ({cause})") from None


@contextmanager
def _open_member(path: Path, member: _Member) -> Iterator[IO[bytes]]:
    with _archive(path) as archive:
        if isinstance(archive, zipfile.ZipFile):
            assert isinstance(member, zipfile.ZipInfo)
            yield archive.open(member)
        else:
            assert isinstance(member, tarfile.TarInfo)
            stream = archive.extractfile(member)
            assert stream is not None
            yield stream


def _members(path: Path) -> dict[str, tuple[_Member, int]]:
    found: list[tuple[str, _Member, int]]
    with _archive(path) as archive:
        if isinstance(archive, zipfile.ZipFile):
            found = [(info.filename, info, info.file_size) for info in archive.infolist()]
            total = len(found)
        else:
            infos = list(islice(archive, _MAX_MEMBERS + 1))
            total = len(infos)
            found = [(i.name, i, i.size) for i in infos if i.isreg() and not i.issparse()]
    if total > _MAX_MEMBERS:
        raise InputError(f"this archive has over {_MAX_MEMBERS} members; split it")
    return {name.lower(): (member, size) for name, member, size in found}


def read_archive(blank: Recording, path: Path) -> list[Recording]:
    """A copy of `blank` for each recording in the archive."""
    members = _members(path)
    # macOS adds a "._" twin of every file.
    names = sorted(
        name
        for name in members
        if name.endswith(sigmf.META) and not posixpath.basename(name).startswith("._")
    )
    if not names:
        raise InputError("this archive holds no .sigmf-meta file")
    recordings = []
    for name in names:
        with _open_member(path, members[name][0]) as stream:
            meta = sigmf.parse_meta(stream.read(sigmf.MAX_META_BYTES + 1))
        stem, dataset = name.removesuffix(sigmf.META), sigmf.dataset_name(meta)
        data = posixpath.join(posixpath.dirname(name), dataset) if dataset else stem + sigmf.DATA
        if data.lower() not in members:
            raise InputError(f"the archive lacks the data file {data}")
        member, size = members[data.lower()]
        recording = replace(
            blank,
            name=blank.name if len(names) == 1 else f"{blank.name}:{posixpath.basename(stem)}",
            open=partial(_open_member, path, member),
            warnings=[],
            is_compressed=path.suffix.lower() != ".sigmf",
        )
        sigmf.read_sigmf(recording, meta, size)
        recordings.append(recording)
    return recordings
