# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own blocks for each driver, behind the few calls that we need."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from .models import Model, RadioError

_USUAL_RATES = (0.96e6, 1e6, 1.2e6, 1.92e6, 2e6, 2.4e6, 2.5e6, 3e6, 4e6, 6e6, 8e6, 10e6, 20e6)


class Driver(ABC):
    """One direction of one device. Gain is always manual, so that levels can be calibrated."""

    block: Any

    def __init__(self, model: Model, transmits: bool) -> None:
        self.model, self.transmits = model, transmits

    def rates(self) -> Sequence[float]:
        return self.model.rates

    def ranges_hz(self) -> Sequence[tuple[float, float]]:
        return [self.model.range_hz or (0, float("inf"))]

    @abstractmethod
    def gain_range(self) -> tuple[float, float]: ...

    @abstractmethod
    def set_rate(self, rate: float) -> float:
        """Returns the rate that the device really took."""

    @abstractmethod
    def tune(self, frequency_hz: float) -> None: ...

    @abstractmethod
    def set_gain(self, gain_db: float) -> None: ...

    def set_antenna(self, name: str) -> None:
        raise RadioError(f"{self.model.name} has no choice of antenna")

    def _check_antenna(self, name: str, names: Sequence[str]) -> None:
        if name not in names:
            raise RadioError(f"{self.model.name} has the antennas {', '.join(names)}, not {name}")


class _Uhd(Driver):
    def __init__(self, model: Model, transmits: bool, address: str) -> None:
        super().__init__(model, transmits)
        uhd = import_module("gnuradio.uhd")
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        self.block = (
            uhd.usrp_sink(address, stream, "") if transmits else uhd.usrp_source(address, stream)
        )

    def ranges_hz(self) -> Sequence[tuple[float, float]]:
        span = self.block.get_freq_range(0)
        return [(span.start(), span.stop())]

    def gain_range(self) -> tuple[float, float]:
        span = self.block.get_gain_range(0)
        return span.start(), span.stop()

    def set_rate(self, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return self.block.get_samp_rate()

    def tune(self, frequency_hz: float) -> None:
        self.block.set_center_freq(frequency_hz, 0)

    def set_gain(self, gain_db: float) -> None:
        self.block.set_gain(gain_db, 0)

    def set_antenna(self, name: str) -> None:
        self._check_antenna(name, self.block.get_antennas(0))
        self.block.set_antenna(name, 0)


class _Iio(Driver):
    _MOST_ATTENUATION_DB = 89.75

    def __init__(self, model: Model, transmits: bool, address: str) -> None:
        super().__init__(model, transmits)
        iio = import_module("gnuradio.iio")
        # An empty address would search the network; this scans USB only.
        settings = (address or iio.get_pluto_uri(), [True, True], model.buffer_samples)
        if transmits:
            self.block = iio.fmcomms2_sink_fc32(*settings, False)
            return
        self.block = iio.fmcomms2_source_fc32(*settings)
        self.block.set_len_tag_key("")
        self.block.set_gain_mode(0, "manual")

    def gain_range(self) -> tuple[float, float]:
        return 0, self._MOST_ATTENUATION_DB if self.transmits else 70

    def set_rate(self, rate: float) -> float:
        self.block.set_samplerate(int(rate))
        self.block.set_filter_params("Auto", "", 0, 0)
        return int(rate)

    def tune(self, frequency_hz: float) -> None:
        self.block.set_frequency(int(frequency_hz))

    def set_gain(self, gain_db: float) -> None:
        if self.transmits:
            self.block.set_attenuation(0, self._MOST_ATTENUATION_DB - gain_db)
        else:
            self.block.set_gain(0, gain_db)


class _Soapy(Driver):
    """gr-soapy's length tag and ppm setting are never used: the first is broken, and a
    HackRF refuses the second.
    """

    def __init__(self, model: Model, transmits: bool, address: str) -> None:
        super().__init__(model, transmits)
        soapy = import_module("gnuradio.soapy")
        device = (
            address if "driver=" in address else ",".join(filter(None, (model.arguments, address)))
        )
        driver = next(part for part in device.split(",") if "driver=" in part)
        rest = ",".join(part for part in device.split(",") if part != driver)
        make = soapy.sink if transmits else soapy.source
        self.block = make(driver.strip(), "fc32", 1, rest, "", [""], [""])
        if not transmits and self.block.has_gain_mode(0):
            self.block.set_gain_mode(0, False)

    def rates(self) -> Sequence[float]:
        spans = [(each.minimum(), each.maximum()) for each in self.block.get_sample_rate_range(0)]
        usual = [rate for rate in _USUAL_RATES if any(low <= rate <= high for low, high in spans)]
        return self.model.rates or sorted({*usual, *(low for low, high in spans if low == high)})

    def ranges_hz(self) -> Sequence[tuple[float, float]]:
        return [(each.minimum(), each.maximum()) for each in self.block.get_frequency_range(0)]

    def gain_range(self) -> tuple[float, float]:
        if self.model.name == "hackrf":
            return 0, 47 if self.transmits else 102
        span = self.block.get_gain_range(0)
        return span.minimum(), span.maximum()

    def set_rate(self, rate: float) -> float:
        self.block.set_sample_rate(0, rate)
        return self.block.get_sample_rate(0)

    def tune(self, frequency_hz: float) -> None:
        self.block.set_frequency(0, frequency_hz)

    def set_gain(self, gain_db: float) -> None:
        if self.model.name != "hackrf":
            self.block.set_gain(0, gain_db)
            return
        # Its amplifier stays off. The receiver's gain is shared out evenly, in its steps.
        first_db = 0 if self.transmits else min(40, gain_db // 16 * 8)
        self.block.set_gain(0, "AMP", 0)
        if not self.transmits:
            self.block.set_gain(0, "LNA", first_db)
        self.block.set_gain(0, "VGA", gain_db if self.transmits else (gain_db - first_db) // 2 * 2)

    def set_antenna(self, name: str) -> None:
        self._check_antenna(name, self.block.list_antennas(0))
        self.block.set_antenna(0, name)


_DRIVERS: dict[str, type[_Uhd | _Iio | _Soapy]] = {"uhd": _Uhd, "iio": _Iio, "soapy": _Soapy}


def open_driver(model: Model, transmits: bool, address: str) -> Driver:
    try:
        return _DRIVERS[model.driver](model, transmits, address)
    except (ImportError, RuntimeError, ValueError, KeyError) as error:
        cause = " ".join(str(error).split())[:80]
        raise RadioError(
            f"cannot open {model.name}: either it is unplugged or in use, or its driver "
            f"({model.package}) is not installed ({cause})"
        ) from None
