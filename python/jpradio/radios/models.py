# SPDX-License-Identifier: GPL-3.0-or-later
"""What each kind of radio can do. Their drivers often accept the impossible in silence."""

import logging
from dataclasses import dataclass, replace
from urllib.parse import urlsplit

# Warnings, and in a flowgraph the error that ends a stream.
LOG = logging.getLogger("jpradio.radios")
RTL_TCP_PORT = 1234
SIMULATED = "simulated"  # For the blocks and the window


class RadioError(OSError):
    """A radio that is missing, lost, or asked for what it cannot do. The message is one line."""


class RadioLostError(RadioError):
    """A radio that is missing, in use or has stopped, and so may yet come back."""


@dataclass(frozen=True)
class Model:
    name: str
    driver: str  # uhd, iio, soapy, rtl_tcp or file
    arguments: str = ""  # Soapy's device arguments, the server's address, or the file's path
    # Empty where the device is asked instead.
    range_hz: tuple[float, float] | None = None
    rates: tuple[float, ...] = ()
    transmits: bool = True
    full_duplex: bool = False

    def check_frequency(self, frequency_hz: float) -> None:
        if self.range_hz and not self.range_hz[0] <= frequency_hz <= self.range_hz[1]:
            low, high = (f"{hz / 1e6:g}" for hz in self.range_hz)
            cure = "; if it is set up as an AD9364, use pluto:ad9364" * (self.name == "pluto")
            raise RadioError(
                f"{self.name} tunes from {low} to {high} MHz, not {frequency_hz / 1e6:.3f}{cure}"
            )


_PLUTO = Model("pluto", "iio", "", (325e6, 3800e6), (0.96e6, 1.92e6, 2.4e6), full_duplex=True)
# Above 2.4 MS/s it loses samples.
RTL_RATES = (0.96e6, 1.2e6, 1.92e6, 2.4e6)
MODELS = {
    "usrp": Model("usrp", "uhd", rates=(1e6, 2e6, 4e6, 10e6), full_duplex=True),
    # Its maker advises 8 MS/s or more: less lets aliases in.
    "hackrf": Model("hackrf", "soapy", "driver=hackrf", (1e6, 6000e6), (8e6, 10e6, 20e6)),
    "pluto": _PLUTO,
    "pluto:ad9364": replace(_PLUTO, name="pluto:ad9364", range_hz=(70e6, 6000e6)),
    "rtlsdr": Model("rtlsdr", "soapy", "driver=rtlsdr", (24e6, 1764e6), RTL_RATES, False),
}
CHOICES = "usrp, hackrf, pluto, rtlsdr, rtl_tcp:HOST:PORT, soapy:ARGS or file:PATH"


def server_of(address: str) -> tuple[str, int]:
    """HOST, HOST:PORT or [IPV6]:PORT."""
    try:
        parts = urlsplit("//" + address.removeprefix("//"))
        if parts.hostname and parts.port != 0 and not (parts.path or parts.username):
            parts.hostname.encode("idna")
            return parts.hostname, parts.port or RTL_TCP_PORT
    except ValueError:
        pass
    raise ValueError(f"{address!r} is not a server; write it as in rtl_tcp:192.168.1.20:1234")


def model_of(radio: str) -> Model:
    kind, _, rest = radio.partition(":")
    if radio.lower() in MODELS:
        return MODELS[radio.lower()]
    # With no driver named, Soapy would search every bus and the network.
    if kind == "soapy" and "driver=" in rest:
        return Model(radio, "soapy", rest)
    if kind == "rtl_tcp":
        server_of(rest)
        return Model(radio, "rtl_tcp", rest, rates=RTL_RATES, transmits=False)
    if kind == "file" and rest:
        return Model(radio, "file", rest, full_duplex=True)
    example = ", as in soapy:driver=airspy" * (kind == "soapy")
    raise ValueError(f"{radio!r} is not a radio; use {CHOICES}{example}")
