# SPDX-License-Identifier: GPL-3.0-or-later
"""The PlutoSDR.

gr-iio's blocks are not used. They only warn of a refused setting, keep a buffer and a failed
connection for good, and abort the process from a thread of their own when the cable is pulled.
"""

import errno
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from ... import _native
from ..._types import Samples
from ..models import Model, RadioError, RadioLostError
from . import libiio
from .base import SEE_RADIOS, Driver

_MOST_ATTENUATION_DB = 89.75
_LEAST_BANDWIDTH_HZ = 200e3
_BUFFERS_A_SECOND, _KERNEL_BUFFERS = 30, 4
_UNDERFLOW, _OVERFLOW = 1, 4
# A transmitter may wait this long twice: for a buffer, then to turn its gain down.
_TIMEOUT_S = 1.0


class _Device(libiio.Context):
    """Only one connection can have it, so both directions share that, and also one rate."""

    def __init__(self, uri: str) -> None:
        super().__init__(uri)
        self.rates: weakref.WeakKeyDictionary[Pluto, float] = weakref.WeakKeyDictionary()


_OPEN: "weakref.WeakValueDictionary[str, _Device]" = weakref.WeakValueDictionary()


def find(backend: str = "usb") -> dict[str, str]:
    """Each Pluto's description, by its URI."""
    try:
        found = libiio.scan(backend)
    except RadioError:
        raise
    except OSError:
        return {}
    return {uri: text for uri, text in found.items() if "Pluto" in text or "0456:b673" in text}


def _uri_of(address: str) -> str:
    if address:
        return address if ":" in address else f"ip:{address}"
    uris = list(find())
    if len(uris) > 1:
        raise RadioError(f"there are {len(uris)} Plutos; give the address {' or '.join(uris)}")
    if not uris:
        raise RadioLostError(f"cannot open pluto: there is none on USB; {SEE_RADIOS}")
    return uris[0]


def _open(uri: str) -> _Device:
    try:
        return _OPEN.get(uri) or _OPEN.setdefault(uri, _Device(uri))
    except RadioError:
        raise
    except OSError as error:
        cause = f"cannot open pluto at {uri} ({error.strerror}); {SEE_RADIOS}"
        raise RadioLostError(cause) from None


def is_ad9364(uri: str) -> bool:
    """Whether it says that it tunes below 325 MHz. An old firmware does not say."""
    device = _open(uri)
    with suppress(OSError, ValueError):
        least, _, _ = device.get("out_altvoltage0_RX_LO_frequency_available").strip("[] \n").split()
        return float(least) < 325e6
    return False


class Pluto(Driver):
    def __init__(self, model: Model, transmits: bool, address: str) -> None:
        super().__init__(model, transmits)
        uri = _uri_of(address)
        self._buffer: libiio.Buffer | None = None
        self._is_lost = self._is_new = False
        self._prefix = "out" if transmits else "in"
        self._device: _Device | None = _open(uri)
        self._oscillator = "out_altvoltage1_TX_LO" if transmits else "out_altvoltage0_RX_LO"
        if not transmits:
            self._set("in_voltage0_gain_control_mode", "manual", "manual gain")

    @contextmanager
    def _asking(self, what: str = "", cure: str = "") -> Iterator[_Device]:
        if self._device is None:
            raise self.stopped_error()
        try:
            yield self._device
        except RadioError:
            raise
        except OSError as error:
            if what and error.errno in (errno.EINVAL, errno.ERANGE):
                raise RadioError(f"{self.model.name} refuses {what}{cure}") from None
            if error.errno == errno.EBUSY:
                raise RadioLostError(
                    f"{self.model.name} is in use; close the program or block that has it"
                ) from None
            self._is_lost = True
            raise self.stopped_error(error.strerror or "") from None

    def _set(self, name: str, value: object, what: str, cure: str = "") -> None:
        with self._asking(what, cure) as device:
            device.set(name, value)

    def _others_rates(self) -> list[float]:
        with self._asking() as device:
            return [rate for user, rate in device.rates.items() if user is not self]

    def rates(self) -> Sequence[float]:
        return self._others_rates()[:1] or self.model.rates

    def gain_range(self) -> tuple[float, float]:
        return 0, _MOST_ATTENUATION_DB if self.transmits else 70

    def set_rate(self, rate: float, bandwidth_hz: float) -> float:
        with self._asking(f"{rate / 1e6:g} MS/s") as device:
            if not self._others_rates():
                device.set_rate(int(rate))
            device.rates[self] = rate
        bandwidth = round(max(bandwidth_hz, _LEAST_BANDWIDTH_HZ))
        self._set(f"{self._prefix}_voltage_rf_bandwidth", bandwidth, "its bandwidth")
        self.buffer_samples = self.transit_samples = round(rate / _BUFFERS_A_SECOND)
        self.queue_samples = (_KERNEL_BUFFERS + 2) * self.buffer_samples
        return int(rate)

    def tune(self, frequency_hz: float) -> None:
        # Other programs leave off the oscillator that they do not need. An old firmware cannot.
        with self._asking() as device, suppress(OSError):
            device.set(f"{self._oscillator}_powerdown", 0)
        cure = "; until it is set up as an AD9364, it tunes from 325 to 3800 MHz"
        self._set(
            f"{self._oscillator}_frequency",
            int(frequency_hz),
            f"{frequency_hz / 1e6:.3f} MHz",
            cure,
        )

    def set_gain(self, gain_db: float) -> None:
        value = f"{gain_db - _MOST_ATTENUATION_DB * self.transmits:.2f}"
        what, cure = f"a gain of {gain_db:g} dB", " in this band; lower it"
        self._set(f"{self._prefix}_voltage0_hardwaregain", value, what, cure)

    def start(self) -> None:
        name = "cf-ad9361-dds-core-lpc" if self.transmits else "cf-ad9361-lpc"
        with self._asking() as device:
            # Only now, as calibration may take longer. An old firmware keeps its 5 s.
            with suppress(OSError):
                device.set_timeout(_TIMEOUT_S)
            self._buffer = libiio.Buffer(device, name, self.transmits, self.buffer_samples)
        self._is_new = True

    def stop(self) -> None:
        buffer, self._buffer = self._buffer, None
        if buffer:
            buffer.close(self._is_lost)

    def close(self) -> None:
        self.stop()
        device, self._device = self._device, None
        if device:
            device.rates.pop(self, None)
            # A traceback may still refer to it, and must not lend it to the next opening.
            for uri in [uri for uri, each in _OPEN.items() if each is device and self._is_lost]:
                del _OPEN[uri]

    def read(self) -> tuple[Samples, bool]:
        assert self._buffer
        with self._asking():
            samples = _native.to_floats(self._buffer.refill(), 0, 1 / 2048).view(np.complex64)
            is_new, self._is_new = self._is_new, False
            return samples, self._buffer.take_flag(_OVERFLOW) or is_new

    def write(self, samples: Samples, is_last: bool) -> None:
        assert self._buffer
        with self._asking():
            # The converter takes the upper 12 bits.
            self._buffer.values[:] = 16 * np.rint(2047 * samples.view(np.float32))
            self._buffer.push()

    def has_underrun(self) -> bool:
        assert self._buffer
        with self._asking():
            return self._buffer.take_flag(_UNDERFLOW)
