# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that every plot shares."""

import logging

_JAPANESE_FONTS = ("Noto Sans CJK JP", "IPAexGothic", "IPAGothic", "TakaoGothic", "VL Gothic")


def use_japanese_fonts() -> None:
    """Falls back on an installed Japanese font, for file names and names from the air."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    from matplotlib import font_manager, rcParams

    installed = {font.name for font in font_manager.fontManager.ttflist}
    rcParams["font.family"] = ["DejaVu Sans", *(f for f in _JAPANESE_FONTS if f in installed)]
