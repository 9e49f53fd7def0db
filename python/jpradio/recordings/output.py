# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files, which appear whole or not at all and never replace an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


class OutputError(Exception):
    """An output that cannot be written. The message is one line."""


def check_output(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    """Refuses, before the work is done, a path that could not or must not be written."""
    if not path.parent.is_dir():
        raise OutputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise OutputError(f"cannot write {path}: no permission to write in {path.parent}")
    if not path.exists():
        return
    if not path.is_file():
        raise OutputError(f"cannot write {path}: it exists and is not a file")
    if any(os.path.exists(other) and path.samefile(other) for other in inputs):
        raise OutputError(f"{path} is an input, and is never overwritten; choose another name")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot make the folder {folder}: {error.strerror}") from None


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A stream that takes the place of `path` only if the block ends without an error."""
    check_output(path)
    partial = path.with_name(f".jpradio-{os.urandom(6).hex()}.part")
    try:
        with partial.open("xb") as stream:
            yield stream
        partial.replace(path)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        partial.unlink(missing_ok=True)
