# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that every plot shares."""

import logging
import warnings
from pathlib import Path
from typing import Any

from ..recordings.file_types import PICTURE
from ..recordings.output import whole_file
from .text import printable

_JAPANESE_FONTS = ("Noto Sans CJK JP", "IPAexGothic", "IPAGothic", "TakaoGothic", "VL Gothic")


def drawable(text: str) -> str:
    """Sets up an installed Japanese font for `text`; with none, writes it with escapes."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    from matplotlib import font_manager, rcParams

    installed = {font.name for font in font_manager.fontManager.ttflist}
    rcParams["font.family"] = ["DejaVu Sans", *(f for f in _JAPANESE_FONTS if f in installed)]
    has_font = len(rcParams["font.family"]) > 1
    return (
        printable(text)
        if has_font
        else printable(text).encode("latin-1", "backslashreplace").decode("latin-1")
    )


def save_figure(figure: Any, path: Path) -> None:
    """As the type that its name says, or else as PNG."""
    ending = path.suffix.lower() if path.suffix.lower() in PICTURE else PICTURE[0]
    with whole_file(path) as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A glyph that no installed font has
        figure.savefig(stream, format=ending[1:], dpi=110)
