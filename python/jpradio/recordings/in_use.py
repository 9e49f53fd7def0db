# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps one block from writing a file that another block reads, whichever was made first."""

import os
from collections.abc import Iterable
from pathlib import Path
from weakref import WeakKeyDictionary

from .output import OutputError

_USES: WeakKeyDictionary[object, tuple[set[object], bool]] = WeakKeyDictionary()


def _identity(path: Path) -> object:
    """Links and other spellings of a name are the same file."""
    return (path.stat().st_dev, path.stat().st_ino) if path.exists() else os.path.realpath(path)


def claim(owner: object, paths: Iterable[Path], writes: bool) -> None:
    """It lasts until release(), or as long as the owner does."""
    mine = {_identity(path): path for path in paths}
    for other, (theirs, is_written) in list(_USES.items()):
        if other is not owner and writes != is_written and (shared := theirs & mine.keys()):
            raise OutputError(
                f"{mine[shared.pop()]} would be both read and written; give the sink another name"
            )
    _USES[owner] = set(mine), writes


def release(owner: object) -> None:
    _USES.pop(owner, None)
