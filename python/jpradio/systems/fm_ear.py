# SPDX-License-Identifier: GPL-3.0-or-later
from .ears import Ear, Listening


def make_ears(listening: Listening) -> list[Ear]:
    return []
