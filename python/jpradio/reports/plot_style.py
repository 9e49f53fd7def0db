# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that every plot shares."""

import logging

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
