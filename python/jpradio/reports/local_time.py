# SPDX-License-Identifier: GPL-3.0-or-later
"""Times as people read them: in this computer's zone."""

import time
from functools import lru_cache

from ..frames.position import moment_of


@lru_cache(maxsize=256)
def _minute(utc_minute: str, _zone: tuple[str, str]) -> tuple[str, str]:
    moment = moment_of(utc_minute + "Z").astimezone()
    return f"{moment:%Y-%m-%d %H:%M}", f"{moment:%Z}"


def local_time(utc: str) -> str:
    """Such as 2024-02-01 08:59:58."""
    return _minute(utc[:16], time.tzname)[0] + utc[16:19]


def zone_at(utc: str) -> str:
    """Such as JST."""
    return _minute(utc[:16], time.tzname)[1]
