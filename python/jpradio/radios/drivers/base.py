# SPDX-License-Identifier: GPL-3.0-or-later
"""What every driver does. Whatever goes wrong in one is a RadioError."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._types import Samples
from ..models import Model, RadioError, RadioLostError

POLL_S = 0.1  # The longest that a read waits
SILENT_S = 1.5  # A radio that neither gives nor takes samples for this long is lost.
RETRY_MS = 1  # The scheduler would leave a source that had nothing to give for 250 ms.
NOTHING: Samples = np.zeros(0, np.complex64)
SEE_RADIOS = "`jpradio radios` tells what to mend"


class Driver(ABC):
    """One direction of one device. Gain is always manual, so that levels can be calibrated."""

    # A receiver may have a GNU Radio block, in the place of start(), read() and stop().
    block: Any = None
    # These hold once it has started. A transmitter is given whole buffers only.
    buffer_samples = 1
    # Between write() and the antenna: with nothing queued, and at the most.
    transit_samples = queue_samples = 0
    # What it holds when write() has to wait. Only where has_underrun() can miss a gap.
    backlog_samples = 0
    # Whether an underrun may be told long after the write that was late.
    reports_late = False

    def __init__(self, model: Model, transmits: bool) -> None:
        self.model, self.transmits = model, transmits

    def rates(self) -> Sequence[float]:
        return self.model.rates

    def ranges_hz(self) -> Sequence[tuple[float, float]]:
        return [self.model.range_hz or (0, float("inf"))]

    def has_transmitter(self) -> bool:
        return self.model.transmits

    @abstractmethod
    def gain_range(self) -> tuple[float, float]: ...

    @abstractmethod
    def set_rate(self, rate: float, bandwidth_hz: float) -> float:
        """Its analogue filter passes at least that much. Returns the rate that it really took."""

    @abstractmethod
    def tune(self, frequency_hz: float) -> None: ...

    @abstractmethod
    def set_gain(self, gain_db: float) -> None: ...

    def set_antenna(self, name: str) -> None:
        raise RadioError(f"{self.model.name} has no choice of antenna")

    @abstractmethod
    def start(self) -> None:
        """A receiver's stream, or one transmission."""

    @abstractmethod
    def stop(self) -> None:
        """At once, and also if it is lost or has not started."""

    def close(self) -> None:
        """Lets go of the device, so that it can be opened again."""
        self.stop()

    def read(self) -> tuple[Samples, bool]:
        """The next samples, if any, and whether some were lost before them."""
        raise NotImplementedError

    def write(self, samples: Samples, is_last: bool) -> None:
        """Waits for room in the queue."""
        raise RadioError(f"{self.model.name} only receives")

    def has_underrun(self) -> bool | None:
        """Whether its queue has run out since this was last asked. None if it cannot tell."""
        return None

    def stopped_error(self, cause: str = "") -> RadioLostError:
        doing = "taking" if self.transmits else "giving"
        return RadioLostError(
            f"{self.model.name} has stopped {doing} samples{f' ({cause})' * bool(cause)}; "
            "check its cable and power"
        )

    def _check_antenna(self, name: str, names: Sequence[str]) -> None:
        if name not in names:
            raise RadioError(f"{self.model.name} has the antennas {', '.join(names)}, not {name}")


def one_line(cause: object) -> str:
    return " ".join(str(cause).split())[:100]
