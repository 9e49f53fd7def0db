# SPDX-License-Identifier: GPL-3.0-or-later
"""What each kind of radio can do. Their drivers often accept the impossible in silence."""

from dataclasses import dataclass, replace


class RadioError(OSError):
    """A radio that is missing, lost, or asked for what it cannot do. The message is one line."""


@dataclass(frozen=True)
class Model:
    name: str
    driver: str  # uhd, iio, soapy or file
    arguments: str = ""  # Soapy's device arguments, or the file's path
    # Empty where the device is asked instead.
    range_hz: tuple[float, float] | None = None
    rates: tuple[float, ...] = ()
    transmits: bool = True
    full_duplex: bool = False
    buffer_samples: int = 1  # Of a sink that sends only full buffers
    package: str = ""

    def check_frequency(self, frequency_hz: float) -> None:
        if self.range_hz and not self.range_hz[0] <= frequency_hz <= self.range_hz[1]:
            low, high = (f"{hz / 1e6:g}" for hz in self.range_hz)
            cure = "; if it is set up as an AD9364, use pluto:ad9364" * (self.name == "pluto")
            raise RadioError(
                f"{self.name} tunes from {low} to {high} MHz, not {frequency_hz / 1e6:.3f}{cure}"
            )


_PLUTO = Model(
    "pluto", "iio", "", (325e6, 3800e6), (0.96e6, 1.92e6, 2.4e6), True, True, 32768, "libiio0"
)
# Of a device that we know nothing about, the worst is assumed: that it is like a HackRF.
_SOAPY = Model("soapy", "soapy", buffer_samples=131072, package="its Soapy module")
_MODELS = {
    "usrp": Model("usrp", "uhd", rates=(1e6, 2e6, 4e6, 10e6), full_duplex=True, package="uhd-host"),
    # It takes whole MS/s only, and its maker advises 8 or more: less lets aliases in.
    "hackrf": replace(
        _SOAPY,
        name="hackrf",
        arguments="driver=hackrf",
        range_hz=(1e6, 6000e6),
        rates=(8e6, 10e6, 20e6),
        package="soapysdr0.8-module-hackrf",
    ),
    "pluto": _PLUTO,
    "pluto:ad9364": replace(_PLUTO, name="pluto:ad9364", range_hz=(70e6, 6000e6)),
    # Above 2.4 MS/s it loses samples.
    "rtlsdr": Model(
        "rtlsdr",
        "soapy",
        "driver=rtlsdr",
        (24e6, 1764e6),
        (0.96e6, 1.2e6, 1.92e6, 2.4e6),
        transmits=False,
        package="soapysdr0.8-module-rtlsdr",
    ),
}
CHOICES = "usrp, hackrf, pluto, rtlsdr, soapy:ARGS or file:PATH"


def model_of(radio: str) -> Model:
    kind, _, rest = radio.partition(":")
    if radio.lower() in _MODELS:
        return _MODELS[radio.lower()]
    # With no driver named, Soapy would search every bus and the network.
    if kind == "soapy" and "driver=" in rest:
        return replace(_SOAPY, name=radio, arguments=rest)
    if kind == "file" and rest:
        return Model(radio, "file", rest, full_duplex=True)
    example = ", as in soapy:driver=airspy" * (kind == "soapy")
    raise ValueError(f"{radio!r} is not a radio; use {CHOICES}{example}")
