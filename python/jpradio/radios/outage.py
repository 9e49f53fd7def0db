# SPDX-License-Identifier: GPL-3.0-or-later
"""Waiting for a radio that is missing or lost."""

import time
from collections.abc import Callable
from datetime import datetime, timezone
from typing import TypeVar

from ..frames.position import utc_text
from .models import RadioLostError

_T = TypeVar("_T")
_FIRST_PAUSE_S, _LONGEST_PAUSE_S, _POLL_S = 0.25, 4.0, 0.05


class Outage:
    """The time for which there are no samples. Unless it `waits`, a loss is raised again."""

    def __init__(self, waits: bool, say: Callable[[str], None]) -> None:
        self._waits, self._say = waits, say
        self._since: float | None = None
        self._said: set[str] = set()
        self._pause_s = 0.0
        self.total_s = 0.0  # Of those that are over

    @property
    def is_on(self) -> bool:
        return self._since is not None

    @property
    def length_s(self) -> float:
        return 0.0 if self._since is None else max(time.time() - self._since, 0.0)

    def begin(self, error: RadioLostError, since: float) -> None:
        """Or goes on, if the radio opens and gives nothing. Each cause is said once."""
        if not self._waits:
            raise error
        self._since = self._since or since
        self._pause_s = min(max(2 * self._pause_s, _FIRST_PAUSE_S), _LONGEST_PAUSE_S)
        if str(error) not in self._said:
            self._said.add(str(error))
            self._say(f"waiting for the radio: {error}")

    def retry(self, attempt: Callable[[], _T], gives_up: Callable[[], bool]) -> _T | None:
        while True:
            due_at = time.monotonic() + self._pause_s
            while time.monotonic() < due_at:
                if gives_up():
                    return None
                time.sleep(_POLL_S)
            try:
                return attempt()
            except RadioLostError as error:
                self.begin(error, time.time())

    def end(self, until: float) -> float:
        """Returns its length, or 0 if there was none."""
        if self._since is None:
            return 0.0
        length_s = max(until - self._since, 0.0)
        first, last = (
            utc_text(datetime.fromtimestamp(each, timezone.utc), "seconds")
            for each in (self._since, until)
        )
        self._say(f"the radio is back: deaf for {length_s:.1f} s, from {first} to {last}")
        self._since, self._said, self._pause_s = None, set(), 0.0
        self.total_s += length_s
        return length_s
