# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of community radio (ARIB STD-T99 Annex 2)."""

from .fsk4 import SoftFrame
from .heard import Heard, Reception


def read_frame(frame: SoftFrame, reception: Reception) -> Heard | None:
    """What a frame means if it is community radio's; None if it cannot be."""
    return None
