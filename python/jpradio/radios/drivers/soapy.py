# SPDX-License-Identifier: GPL-3.0-or-later
"""HackRF, RTL-SDR and every other radio with a SoapySDR module.

gr-soapy's blocks are not used: they never ask for underruns, and wait for ever on a lost radio.
"""

import math
import threading
import time
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ..._types import Samples
from ..models import LOG, RTL_RATES, Model, RadioError, RadioLostError
from .base import NOTHING, POLL_S, SEE_RADIOS, SILENT_S, Driver, one_line
from .soapy_library import blog_v4_advice, library, logged_errors, require

_USUAL_RATES = (0.96e6, 1e6, 1.2e6, 1.92e6, 2e6, 2.4e6, 2.5e6, 3e6, 4e6, 6e6, 8e6, 10e6, 20e6)
_POLL_US = round(POLL_S * 1e6)
_BUFFER_S = 0.016
_RECEIVE_QUEUE_S, _SEND_QUEUE_S = 1.0, 0.22
_HACKRF_BUFFER, _HACKRF_TRANSFERS = 131072, 4  # libhackrf's, beyond the module's queue
_RTL_BUFFER_STEP = 8192
# Shorter than carrier sense's average, which so never has a reading of these zeros.
_DEAF_STEP_S = 0.004


class _Turns:
    """The two directions of a half-duplex radio. Left to its module, a read would cut a burst."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.is_sending = False
        self.receiver: weakref.ref[Soapy] | None = None


_TURNS: "weakref.WeakValueDictionary[int, _Turns]" = weakref.WeakValueDictionary()


def _open(name: str, arguments: dict[str, str]) -> Any:
    require(arguments["driver"])
    try:
        with logged_errors():
            return library().Device(arguments)
    except (RuntimeError, ValueError) as error:
        raise RadioLostError(
            f"cannot open {name}: it is unplugged, in use or not permitted "
            f"({one_line(error)}); {SEE_RADIOS}"
        ) from None


class Soapy(Driver):
    def __init__(self, model: Model, transmits: bool, address: str) -> None:
        super().__init__(model, transmits)
        soapy = self._soapy = library()
        text = address if "driver=" in address else f"{model.arguments},{address}"
        arguments = dict(soapy.KwargsFromString(text))
        self._device = device = _open(model.name, arguments)
        self._kind = arguments["driver"]
        self._way = (soapy.SOAPY_SDR_TX if transmits else soapy.SOAPY_SDR_RX, 0)
        self._stream: Any = None
        self._rate = self._bandwidth_hz = self._frequency_hz = self._deaf_until = 0.0
        with self._asking("to be set up"):
            if not device.getNumChannels(self._way[0]):
                raise RadioError(f"{model.name} only {'receives' if transmits else 'sends'}")
            self._is_half_duplex = not device.getFullDuplex(*self._way)
            # An SDRplay's IFGR and RFGR are gain reductions.
            names = device.listGains(*self._way)
            self._is_reduction = bool(names) and all(name.endswith("GR") for name in names)
            span = device.getGainRange(*self._way)
            self._gain_range = span.minimum(), span.maximum()
            if not transmits and device.hasGainMode(*self._way):
                device.setGainMode(*self._way, False)
        turns = _Turns()
        self._turns = _TURNS.setdefault(int(device.this), turns) if self._is_half_duplex else turns
        if self._kind == "rtlsdr":
            self._warn_of_blog_v4(arguments)

    def _warn_of_blog_v4(self, arguments: dict[str, str]) -> None:
        with logged_errors():
            found = self._soapy.Device.enumerate(arguments)
        if advice := found and blog_v4_advice(dict(found[0]).get("product", "")):
            LOG.warning(advice)

    @contextmanager
    def _asking(self, what: str) -> Iterator[None]:
        if self._device is None:
            raise self.stopped_error()
        with logged_errors() as errors:
            try:
                yield
            except (RuntimeError, ValueError) as error:
                errors.append(one_line(error))
        if errors:
            raise RadioLostError(
                f"{self.model.name} failed {what} ({errors[0]}); check its cable and power, "
                "and plug it in again"
            )

    def rates(self) -> Sequence[float]:
        if self.model.rates or self._kind == "rtlsdr":
            return self.model.rates or RTL_RATES
        with self._asking("to list its rates"):
            spans = _spans(self._device.getSampleRateRange(*self._way))
        usual = [rate for rate in _USUAL_RATES if any(low <= rate <= high for low, high in spans)]
        return sorted({*usual, *(high for low, high in spans if low == high or not usual)})

    def ranges_hz(self) -> Sequence[tuple[float, float]]:
        with self._asking("to list its frequencies"):
            return _spans(self._device.getFrequencyRange(*self._way))

    def has_transmitter(self) -> bool:
        return bool(self._device.getNumChannels(self._soapy.SOAPY_SDR_TX))

    def gain_range(self) -> tuple[float, float]:
        if self.model.name == "hackrf":
            return 0, 47 if self.transmits else 102
        return self._gain_range

    def set_rate(self, rate: float, bandwidth_hz: float) -> float:
        with self._asking(f"to take {rate / 1e6:g} MS/s"):
            self._device.setSampleRate(*self._way, rate)
            spans = _spans(self._device.getBandwidthRange(*self._way))
            if enough := [max(low, bandwidth_hz) for low, high in spans if high >= bandwidth_hz]:
                self._device.setBandwidth(*self._way, min(enough))
            self._rate, self._bandwidth_hz = self._device.getSampleRate(*self._way), bandwidth_hz
        return self._rate

    def tune(self, frequency_hz: float) -> None:
        with self._turns.lock, self._asking(f"to tune to {frequency_hz / 1e6:.3f} MHz"):
            self._frequency_hz = frequency_hz
            # There is one oscillator, and a burst must stay on its channel.
            if self.transmits or not self._turns.is_sending:
                self._device.setFrequency(*self._way, frequency_hz)

    def set_gain(self, gain_db: float) -> None:
        with self._asking("to set its gain"):
            if self.model.name != "hackrf":
                value = sum(self._gain_range) - gain_db if self._is_reduction else gain_db
                self._device.setGain(*self._way, value)
                return
            # Its amplifier stays off. The receiver's gain is shared out evenly, in its steps.
            first_db = min(40, gain_db // 16 * 8)
            to_receive = {"LNA": first_db, "VGA": (gain_db - first_db) // 2 * 2}
            for name, value in (
                {"AMP": 0} | ({"VGA": gain_db} if self.transmits else to_receive)
            ).items():
                self._device.setGain(*self._way, name, value)

    def set_antenna(self, name: str) -> None:
        with self._asking("to choose its antenna"):
            self._check_antenna(name, self._device.listAntennas(*self._way))
            self._device.setAntenna(*self._way, name)

    def start(self) -> None:
        turns = self._turns
        if not self.transmits:
            turns.receiver = weakref.ref(self)
            return
        turns.is_sending = True
        with turns.lock:
            if receiver := turns.receiver and turns.receiver():
                receiver._end_stream()
            self._begin_stream()

    def stop(self) -> None:
        with self._turns.lock:
            self._end_stream()
            if self.transmits:
                self._turns.is_sending = False

    def close(self) -> None:
        self.stop()
        device, self._device = self._device, None
        if device:
            with logged_errors():
                device.close()

    def read(self) -> tuple[Samples, bool]:
        """While the radio sends, zeros keep the stream's time."""
        if self._turns.is_sending:
            self._deaf_until = max(self._deaf_until, time.monotonic() - POLL_S) + _DEAF_STEP_S
            time.sleep(max(self._deaf_until - time.monotonic(), 0))
            return np.zeros(round(_DEAF_STEP_S * self._rate), np.complex64), True
        with self._turns.lock:
            if self._turns.is_sending:
                return NOTHING, True
            if is_new := self._stream is None:
                self._begin_stream()
            samples = np.empty(self.buffer_samples, np.complex64)
            with self._asking("to give samples"):
                count = self._device.readStream(
                    self._stream, [samples], len(samples), 0, _POLL_US
                ).ret
        self._deaf_until = time.monotonic()
        if count < 0 and count not in (
            self._soapy.SOAPY_SDR_TIMEOUT,
            self._soapy.SOAPY_SDR_OVERFLOW,
        ):
            time.sleep(POLL_S)
        return samples[: max(count, 0)], is_new or count == self._soapy.SOAPY_SDR_OVERFLOW

    def write(self, samples: Samples, is_last: bool) -> None:
        flags, timeouts = self._soapy.SOAPY_SDR_END_BURST * is_last, 0
        while len(samples):
            with self._asking("to take samples"):
                result = self._device.writeStream(
                    self._stream, [samples], len(samples), flags, 0, _POLL_US
                )
            if result.ret > 0:
                samples, timeouts = samples[result.ret :], 0
            elif result.ret not in (0, self._soapy.SOAPY_SDR_TIMEOUT):
                raise self.stopped_error(self._soapy.errToStr(result.ret))
            elif (timeouts := timeouts + 1) * POLL_S > SILENT_S:
                raise self.stopped_error()

    def has_underrun(self) -> bool | None:
        with self._asking("to give its status"):
            status = self._device.readStreamStatus(self._stream, 0).ret
        soapy = self._soapy
        return (
            None if status == soapy.SOAPY_SDR_NOT_SUPPORTED else status == soapy.SOAPY_SDR_UNDERFLOW
        )

    def _queue_arguments(self) -> dict[str, int]:
        queued = self._rate * (_SEND_QUEUE_S if self.transmits else _RECEIVE_QUEUE_S)
        if self._kind == "hackrf":
            return {"buffers": max(math.ceil(queued / _HACKRF_BUFFER), 5)}
        if self._kind == "rtlsdr":
            # By default its samples come in lumps of up to 0.14 s.
            size = math.ceil(_BUFFER_S * self._rate / _RTL_BUFFER_STEP) * _RTL_BUFFER_STEP
            return {"bufflen": 2 * size, "buffers": math.ceil(queued / size)}
        return {}

    def _begin_stream(self) -> None:
        if self._is_half_duplex:
            self.set_rate(self._rate, self._bandwidth_hz)
            self.tune(self._frequency_hz)
        queue = self._queue_arguments()
        with self._asking("to start"):
            arguments = {key: str(value) for key, value in queue.items()}
            self._stream = self._device.setupStream(self._way[0], "CF32", [0], arguments)
            most = self._device.getStreamMTU(self._stream)
            if status := self._device.activateStream(self._stream):
                raise RuntimeError(self._soapy.errToStr(status))
        self.buffer_samples = most * max(int(_BUFFER_S * self._rate / most), 1)
        self.queue_samples = round(_SEND_QUEUE_S * self._rate)
        if self._kind == "hackrf":
            self.transit_samples = _HACKRF_TRANSFERS * most
            self.backlog_samples = queue["buffers"] * most
            # One more for the radio's own memory.
            self.queue_samples = (queue["buffers"] + _HACKRF_TRANSFERS + 1) * most

    def _end_stream(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            for end in (self._device.deactivateStream, self._device.closeStream):
                with logged_errors(), suppress(RuntimeError):
                    end(stream)


def _spans(ranges: Any) -> list[tuple[float, float]]:
    return [(each.minimum(), each.maximum()) for each in ranges]
